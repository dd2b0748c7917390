package store

import (
	"os"
	"path/filepath"

	"github.com/tpgwire/tpgwire/internal/vfs"
)

// CreateScratch returns a file for a query to spill to, which is gone once it is closed.
// It is in the store's folder, or in the temporary folder if the store is read-only or
// has none. Should a crash leave its name in the store's folder, recovery removes that.
func (s *Snapshot) CreateScratch() (vfs.File, error) {
	f := s.main.folder
	name := f.bulk.TempName()
	if f.options.transient { // its files are memory, which spilling is to save
		return vfs.OS{}.CreateScratch(filepath.Join(os.TempDir(), "tpgwire-"+filepath.Base(name)))
	}
	return f.options.FS.CreateScratch(name)
}
