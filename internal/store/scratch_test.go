package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/vfs"
)

func TestScratchFilesArePrivateAndLeaveNoName(t *testing.T) {
	dir, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("TMP", temporary)
	memory := must(OpenMemory(Options{}))
	defer memory.Close()
	for name, c := range map[string]struct {
		store *Store
		dir   string
	}{
		"writer":    {openStore(t, dir, Options{}), dir},
		"read-only": {openStore(t, dir, Options{ReadOnly: true}), temporary},
		"memory":    {memory, temporary},
	} {
		t.Run(name, func(t *testing.T) {
			before := must(vfs.OS{}.List(c.dir))
			expectNoName := func() {
				if names := must(vfs.OS{}.List(c.dir)); !slices.Equal(names, before) {
					t.Errorf("the folder has %v", names)
				}
			}
			snapshot := must(c.store.Snapshot())
			defer snapshot.Release()
			file := must(snapshot.CreateScratch())
			must(file.WriteAt([]byte("rows"), 2))
			if data := must(vfs.ReadFrom(file, 2)); string(data) != "rows" {
				t.Errorf("read %q", data)
			}
			opened := file.(interface {
				Name() string
				Stat() (fs.FileInfo, error)
			})
			if filepath.Dir(opened.Name()) != c.dir {
				t.Errorf("%s is not in %s", opened.Name(), c.dir)
			}
			if runtime.GOOS != "windows" {
				if expectNoName(); must(opened.Stat()).Mode() != 0o600 {
					t.Error(must(opened.Stat()).Mode())
				}
			}
			check(t, file.Close())
			expectNoName()
		})
	}
}

// namedScratch is a file system that crashes before it can remove a scratch file's name.
type namedScratch struct {
	vfs.OS
	name *string
}

func (n namedScratch) CreateScratch(name string) (vfs.File, error) {
	*n.name = name
	return n.Create(name)
}

func TestRecoveryRemovesAScratchFileThatACrashLeft(t *testing.T) {
	dir, name := t.TempDir(), ""
	s := openStore(t, dir, Options{FS: namedScratch{name: &name}})
	snapshot := must(s.Snapshot())
	check(t, must(snapshot.CreateScratch()).Close())
	snapshot.Release()
	check(t, s.Close())
	must(os.Stat(name))
	openStore(t, dir, Options{})
	expectError(t, second(os.Stat(name)), os.ErrNotExist)
}
