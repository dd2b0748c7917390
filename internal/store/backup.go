package store

import (
	"context"
	"errors"
	"fmt"
)

// Backup writes the last commit's state as a new store, into a folder that is
// missing or empty. It verifies what it copies, and holds up nobody. The copy has
// a manifest, and so can be opened, only when it is complete and durable.
func (s *Store) Backup(ctx context.Context, dir string) (err error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	files := s.options.FS
	if err := files.MakeDir(dir); err != nil {
		return err
	}
	if names, err := files.List(dir); err != nil {
		return err
	} else if len(names) > 0 {
		return fmt.Errorf("the folder %s is not empty; a backup needs a new or empty one", dir)
	}
	target, main := newFolder(dir, s.options), snapshot.main
	lock, err := target.lock()
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			for _, path := range []string{
				target.path(manifestName), target.logPath(firstLogNumber),
				target.mainPath(main.number, dictionaryFile), target.mainPath(main.number, indexFile),
			} {
				_ = files.Remove(path) // it may not have been written
			}
		}
		err = errors.Join(err, target.unlock(lock))
		_ = files.Remove(target.path(lockName)) // so that a second try finds the folder empty
	}()
	if err := main.verify(); err != nil {
		return err
	}
	record, err := snapshot.record()
	if err != nil {
		return err
	}
	for file := 0; main.index != nil && file < len(main.mappings); file++ {
		if err := target.bulk.Copy(ctx, target.mainPath(main.number, file), main.mappings[file].Bytes); err != nil {
			return err
		}
	}
	return target.create(main.mainFiles, snapshot.format(), record)
}
