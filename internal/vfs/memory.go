package vfs

import (
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
)

// Memory is a file system in memory. Its folders exist once they have a file.
type Memory struct {
	// crashable keeps what a crash would leave, at the cost of a copy of each file.
	crashable bool

	mu      sync.Mutex
	files   map[string]*inode
	locks   map[string]bool
	durable map[string]*inode
	renames []rename // since their folder's last sync
}

// rename is an atomic change of names. Creation has no from, and removal no to.
type rename struct {
	from, to string
	file     *inode
}

func (r rename) apply(files map[string]*inode) {
	if files[r.from] == r.file {
		delete(files, r.from)
	}
	if r.to != "" {
		files[r.to] = r.file
	}
}

type inode struct{ data, synced []byte }

// NewMemory returns an empty file system.
func NewMemory() *Memory { return &Memory{files: map[string]*inode{}, locks: map[string]bool{}} }

func (m *Memory) renameLocked(r rename) {
	r.apply(m.files)
	if m.crashable {
		m.renames = append(m.renames, r)
	}
}

func (m *Memory) findLocked(op, name string) (*inode, error) {
	if file := m.files[name]; file != nil {
		return file, nil
	}
	return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
}

func (m *Memory) Create(name string) (File, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	file := &inode{}
	m.renameLocked(rename{to: name, file: file})
	return memoryFile{m, file}, nil
}

func (m *Memory) CreateScratch(string) (File, error) { return memoryFile{m, &inode{}}, nil }

func (m *Memory) Open(name string) (File, error) { return m.Edit(name) }

func (m *Memory) Edit(name string) (File, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	file, err := m.findLocked("open", name)
	if err != nil {
		return nil, err
	}
	return memoryFile{m, file}, nil
}

func (m *Memory) Map(name string) (Mapping, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	file, err := m.findLocked("open", name)
	if err != nil {
		return Mapping{}, err
	}
	return Mapping{Bytes: file.data}, nil
}

func (m *Memory) Rename(from, to string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	file, err := m.findLocked("rename", from)
	if err == nil {
		m.renameLocked(rename{from, to, file})
	}
	return err
}

func (m *Memory) Remove(name string) error { return m.Rename(name, "") }

func (m *Memory) MakeDir(string) error { return nil }

func (m *Memory) List(dir string) ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	var names []string
	for name := range m.files {
		if inDir(name, dir) {
			names = append(names, filepath.Base(name))
		}
	}
	slices.Sort(names)
	return names, nil
}

func inDir(name, dir string) bool { return name != "" && filepath.Dir(name) == filepath.Clean(dir) }

func (m *Memory) SyncDir(dir string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.renames = slices.DeleteFunc(m.renames, func(r rename) bool {
		synced := inDir(r.from, dir) || inDir(r.to, dir)
		if synced {
			r.apply(m.durable)
		}
		return synced
	})
	return nil
}

func (m *Memory) Lock(name string) (io.Closer, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.locks[name] {
		return nil, ErrLocked
	}
	m.locks[name] = true
	return memoryLock{m, name}, nil
}

type memoryLock struct {
	fs   *Memory
	name string
}

func (l memoryLock) Close() error {
	l.fs.mu.Lock()
	defer l.fs.mu.Unlock()
	delete(l.fs.locks, l.name)
	return nil
}

type memoryFile struct {
	fs *Memory
	*inode
}

func (f memoryFile) ReadAt(p []byte, offset int64) (int, error) {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	n := copy(p, f.data[min(offset, int64(len(f.data))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (f memoryFile) WriteAt(p []byte, offset int64) (int, error) {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	f.extend(int(offset) + len(p))
	return copy(f.data[offset:], p), nil
}

func (n *inode) extend(size int) {
	if size > len(n.data) {
		n.data = append(n.data, make([]byte, size-len(n.data))...)
	}
}

func (f memoryFile) Size() (int64, error) {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	return int64(len(f.data)), nil
}

func (f memoryFile) Truncate(size int64) error {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	f.extend(int(size))
	f.data = f.data[:size]
	return nil
}

func (f memoryFile) Sync() error {
	f.fs.mu.Lock()
	defer f.fs.mu.Unlock()
	if f.fs.crashable {
		f.synced = append(f.synced[:0], f.data...)
	}
	return nil
}

func (f memoryFile) Close() error { return nil }
