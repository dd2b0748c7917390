package store

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// checkUnshared refuses a folder in which a new store would lie among other files.
func (f *folder) checkUnshared() error {
	names, _ := f.options.FS.List(f.dir) // exists has reported any failure
	if slices.Contains(names, manifestName) {
		return nil // another process has just made the store
	}
	if i := slices.IndexFunc(names, isForeign); i >= 0 {
		return fmt.Errorf("the folder %s holds no store, but other files such as %s; a store needs a new or empty folder, such as %s",
			f.dir, names[i], filepath.Join(f.dir, "graph"))
	}
	return nil
}

// isForeign passes over what an interrupted creation leaves, and what systems
// and tools put into folders that are otherwise empty.
func isForeign(name string) bool {
	_, suffix := parseName(name)
	return suffix == "" && !strings.HasPrefix(name, ".") &&
		!slices.Contains([]string{nextManifestName, lockName, ownerName, "lost+found", "Thumbs.db", "desktop.ini"}, name)
}
