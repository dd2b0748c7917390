// Package vfs is the little of a file system that a store needs: the operating
// system's, and one in memory that can lose unsynced writes.
package vfs

import (
	"errors"
	"io"
)

// ErrLocked means that a lock is held elsewhere.
var ErrLocked = errors.New("the file is locked")

// FS is a file system. A new, renamed or removed name is durable only after
// SyncDir, and a file's content only after its Sync.
type FS interface {
	// Create makes an empty file, open for reading and writing.
	Create(name string) (File, error)
	// CreateScratch makes a new file that only this user may read, and that is gone once
	// it is closed or the process ends. Only a crash within the call can leave its name.
	CreateScratch(name string) (File, error)
	// Open opens a file for reading.
	Open(name string) (File, error)
	// Edit opens a file that exists for reading and writing.
	Edit(name string) (File, error)
	// Map returns the content of a file that no longer changes.
	Map(name string) (Mapping, error)
	Rename(from, to string) error
	Remove(name string) error
	// MakeDir durably creates a folder and its parents, where missing.
	MakeDir(dir string) error
	// List returns the names in a folder, sorted.
	List(dir string) ([]string, error)
	SyncDir(dir string) error
	// Lock creates and locks a file, or returns ErrLocked. The lock ends with the
	// process at the latest.
	Lock(name string) (io.Closer, error)
}

// File is an open file.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Size() (int64, error)
	Truncate(size int64) error
	Sync() error
}

// Mapping is a file's content, valid until Close.
type Mapping struct {
	Bytes []byte
	unmap func() error
}

// Close releases the content.
func (m Mapping) Close() error {
	if m.unmap == nil {
		return nil
	}
	return m.unmap()
}

// ReadFile returns a copy of a file's content.
func ReadFile(fs FS, name string) ([]byte, error) {
	f, err := fs.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadFrom(f, 0)
}

// ReadFrom returns a file's content from an offset on. The file may be changing.
func ReadFrom(f File, offset int64) ([]byte, error) {
	size, err := f.Size()
	if err != nil || size <= offset {
		return nil, err
	}
	data := make([]byte, size-offset)
	n, err := f.ReadAt(data, offset)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return data[:n], err
}

// WriteFile creates a file with the given content, and syncs it if asked to.
func WriteFile(fs FS, name string, data []byte, sync bool) error {
	f, err := fs.Create(name)
	if err != nil {
		return err
	}
	if _, err = f.WriteAt(data, 0); err == nil && sync {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}
