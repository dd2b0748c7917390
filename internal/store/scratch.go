package store

import (
	"os"
	"path/filepath"

	"github.com/tpgwire/tpgwire/internal/store/bulk"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// CreateScratch returns a file for a query to spill to, which is gone once it is closed.
// It is in the store's folder, or in the temporary folder if the store is read-only or
// has none. Should a crash leave its name in the store's folder, recovery removes that.
func (s *Snapshot) CreateScratch() (vfs.File, error) {
	config := s.main.folder.scratch()
	return config.FS.CreateScratch(config.TempName())
}

// scratch returns where the work of a query goes that does not fit in memory.
func (f *folder) scratch() *bulk.Config {
	config := &bulk.Config{FS: f.options.FS, TempName: f.bulk.TempName, Memory: f.options.Memory}
	if f.options.transient { // its files are memory, which spilling is to save
		config.FS, config.TempName = vfs.OS{}, func() string {
			return filepath.Join(os.TempDir(), "tpgwire-"+filepath.Base(f.bulk.TempName()))
		}
	}
	return config
}
