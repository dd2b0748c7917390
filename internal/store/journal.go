package store

import (
	"errors"

	"github.com/tpgwire/tpgwire/internal/store/wal"
)

// journal is the series of logs. It belongs to the commit that is flushing, or,
// when none is, to the holder of the turn.
type journal struct {
	folder *folder
	number uint64
	writer *wal.Writer
}

func (j *journal) append(records [][]byte) error {
	// A load whose commit failed must not be found beneath later commits.
	if err := j.folder.settle(); err != nil {
		return err
	}
	return j.writer.Append(records)
}

// rotate makes sure that the present log is empty, and returns its number.
func (j *journal) rotate() (uint64, error) {
	if err := j.writer.Seal(); err != nil || j.writer.Size() == 0 {
		return j.number, err
	}
	f, next := j.folder, j.number+1
	file, err := f.options.FS.Create(f.logPath(next))
	if err != nil {
		return 0, err
	}
	if err := f.options.FS.SyncDir(f.dir); err != nil {
		// Recovery ignores an empty last log, so the present one can go on.
		return 0, errors.Join(err, file.Close())
	}
	_ = j.writer.Close() // it is synced
	j.number, j.writer = next, wal.NewWriter(file, f.currentManifest().salt(next), wal.Contents{})
	return next, nil
}

func (j *journal) close() error {
	return errors.Join(j.folder.settle(), j.writer.Seal(), j.writer.Close())
}
