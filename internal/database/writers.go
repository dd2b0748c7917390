package database

import (
	"fmt"
	"os"
	"sync"

	"github.com/tpgwire/tpgwire/internal/store"
)

// writers holds the stores that this process has open for writing. A folder
// takes one writer, so a second opening must share the first.
var writers = struct {
	sync.Mutex
	open map[*store.Store]*writer
}{open: map[*store.Store]*writer{}}

type writer struct {
	// folder identifies the store under any of its names. While it is held open,
	// a folder that is deleted and made again cannot pass for it.
	folder *os.File
	users  int
}

func openStore(dir string, options store.Options) (*store.Store, error) {
	switch {
	case dir == Memory:
		return store.OpenMemory(options)
	case options.ReadOnly:
		return store.Open(dir, options)
	}
	writers.Lock()
	defer writers.Unlock()
	if wanted, err := os.Stat(dir); err == nil {
		for st, w := range writers.open {
			if info, err := w.folder.Stat(); err == nil && os.SameFile(info, wanted) {
				if !options.Contexts.Empty() && !options.Contexts.Equal(st.Contexts()) {
					return nil, fmt.Errorf("this process already has the store in %s open, with other JSON-LD contexts", dir)
				}
				w.users++
				return st, nil
			}
		}
	}
	st, err := store.Open(dir, options)
	if err != nil {
		return nil, err
	}
	folder, err := os.Open(dir)
	if err != nil {
		st.Close()
		return nil, err
	}
	writers.open[st] = &writer{folder: folder, users: 1}
	return st, nil
}

func closeStore(st *store.Store) error {
	writers.Lock()
	defer writers.Unlock()
	if w := writers.open[st]; w != nil {
		if w.users--; w.users > 0 {
			return nil
		}
		delete(writers.open, st)
		w.folder.Close()
	}
	return st.Close()
}
