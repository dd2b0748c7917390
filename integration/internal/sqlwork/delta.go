package sqlwork

import (
	"errors"
	"fmt"
	"os"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
)

// changeEvery is how many rows there are to each that changes. About 80% of such a
// row's statements are replaced, which makes 1% of all.
const changeEvery = 80

// PrepareChanged is Prepare for a copy in which 1% of the statements have been
// replaced and not merged.
func (w Workload) PrepareChanged(dir string) (Files, error) {
	if w.vocabulary == "" {
		return "", fmt.Errorf("%s is not generated, so it cannot be changed", w.Name)
	}
	merged, err := w.Prepare(dir)
	if err != nil {
		return "", err
	}
	return prepare(dir, w.Name+"-changed", func(f Files) error {
		if err := os.CopyFS(string(f), os.DirFS(string(merged))); err != nil {
			return err
		}
		db, err := tables.Open(f.Tables())
		if err != nil {
			return err
		}
		change, err := db.Change(w.vocabulary, changeEvery)
		if err := errors.Join(err, db.Close()); err != nil {
			return err
		}
		return product.ChangeUnmerged(f.Store(), change.Removed, change.Added)
	})
}
