package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (r *Runner) catalog() *catalog.Catalog { return r.tx.Env.Objects.(*catalog.Catalog) }

// relation returns the table or view with a name, or an error.
func (r *Runner) relation(name syntax.Name) (*catalog.Relation, error) {
	relation, err := r.catalog().Find(name.Schema, name.Name)
	if err != nil {
		return nil, sqlerr.At(err, name.Pos())
	}
	return relation, nil
}
