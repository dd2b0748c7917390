// Package vfstest makes a file system fail.
package vfstest

import (
	"io/fs"

	"github.com/tpgwire/tpgwire/internal/vfs"
)

// Op is an operation that Faulty can fail.
type Op string

// The operations.
const (
	OpCreate   Op = "create"
	OpOpen     Op = "open"
	OpRead     Op = "read"
	OpWrite    Op = "write"
	OpTruncate Op = "truncate"
	OpSync     Op = "sync"
	OpRename   Op = "rename"
	OpRemove   Op = "remove"
	OpList     Op = "list"
	OpSyncDir  Op = "sync folder"
)

// Faulty asks Before about each operation, which fails if that returns an error.
// A failed write leaves half of its bytes, as on a full disk.
type Faulty struct {
	vfs.FS
	Before func(op Op, name string) error
}

func (f Faulty) do(op Op, name string, run func() error) error {
	if err := f.Before(op, name); err != nil {
		return &fs.PathError{Op: string(op), Path: name, Err: err}
	}
	return run()
}

func (f Faulty) file(op Op, name string, open func(string) (vfs.File, error)) (vfs.File, error) {
	file := faultyFile{fs: f, name: name}
	if err := f.do(op, name, func() (err error) { file.File, err = open(name); return err }); err != nil {
		return nil, err
	}
	return file, nil
}

func (f Faulty) Create(name string) (vfs.File, error) { return f.file(OpCreate, name, f.FS.Create) }
func (f Faulty) Open(name string) (vfs.File, error)   { return f.file(OpOpen, name, f.FS.Open) }
func (f Faulty) Edit(name string) (vfs.File, error)   { return f.file(OpOpen, name, f.FS.Edit) }

func (f Faulty) CreateScratch(name string) (vfs.File, error) {
	return f.file(OpCreate, name, f.FS.CreateScratch)
}

func (f Faulty) Map(name string) (m vfs.Mapping, err error) {
	err = f.do(OpOpen, name, func() (err error) { m, err = f.FS.Map(name); return err })
	return m, err
}

func (f Faulty) List(dir string) (names []string, err error) {
	err = f.do(OpList, dir, func() (err error) { names, err = f.FS.List(dir); return err })
	return names, err
}

func (f Faulty) Rename(from, to string) error {
	return f.do(OpRename, to, func() error { return f.FS.Rename(from, to) })
}

func (f Faulty) Remove(name string) error {
	return f.do(OpRemove, name, func() error { return f.FS.Remove(name) })
}

func (f Faulty) SyncDir(dir string) error {
	return f.do(OpSyncDir, dir, func() error { return f.FS.SyncDir(dir) })
}

type faultyFile struct {
	vfs.File
	fs   Faulty
	name string
}

func (f faultyFile) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.fs.do(OpRead, f.name, func() (err error) { n, err = f.File.ReadAt(p, offset); return err })
	return n, err
}

func (f faultyFile) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.fs.do(OpWrite, f.name, func() error { return nil }); err != nil {
		n, _ := f.File.WriteAt(p[:len(p)/2], offset) // the injected error is the one to report
		return n, err
	}
	return f.File.WriteAt(p, offset)
}

func (f faultyFile) Truncate(size int64) error {
	return f.fs.do(OpTruncate, f.name, func() error { return f.File.Truncate(size) })
}

func (f faultyFile) Sync() error { return f.fs.do(OpSync, f.name, f.File.Sync) }
