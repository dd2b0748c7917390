package vfs

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestMemoryBehavesAsTheSystemDoes(t *testing.T) {
	for name, files := range map[string]FS{"OS": OS{}, "Memory": NewMemory()} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "a", "b")
			first, second := filepath.Join(dir, "first"), filepath.Join(dir, "second")
			check(t, files.MakeDir(dir))
			check(t, WriteFile(files, first, []byte("one two"), true))
			file, err := files.Edit(first)
			check(t, err)
			check(t, file.Truncate(3))
			_, err = file.WriteAt([]byte("!"), 5)
			check(t, errors.Join(err, file.Close(), files.Rename(first, second), files.SyncDir(dir)))

			mapping, err := files.Map(second)
			check(t, err)
			if got := string(mapping.Bytes); got != "one\x00\x00!" {
				t.Errorf("the file has %q", got)
			}
			check(t, mapping.Close())
			if names, _ := files.List(dir); !slices.Equal(names, []string{"second"}) {
				t.Errorf("the folder has %q", names)
			}
			check(t, files.Remove(second))
			if _, err := ReadFile(files, second); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("reading a removed file: %v", err)
			}

			lock, err := files.Lock(first)
			check(t, err)
			if _, err := files.Lock(first); !errors.Is(err, ErrLocked) {
				t.Errorf("a second lock: %v", err)
			}
			check(t, lock.Close())
			lock, err = files.Lock(first)
			check(t, errors.Join(err, lock.Close()))
		})
	}
}

func TestCrashKeepsWhatIsSynced(t *testing.T) {
	m, random := NewCrashable(), rand.New(rand.NewPCG(1, 1))
	content := bytes.Repeat([]byte("x"), 20*sectorSize)
	check(t, errors.Join(
		WriteFile(m, "synced", content, true), WriteFile(m, "named", content, false), m.SyncDir("."),
		WriteFile(m, "nameless", content, true)))

	for _, c := range []struct {
		survives float64
		name     string
		want     []byte
		missing  bool
	}{
		{0, "synced", content, false}, {0.5, "synced", content, false},
		{0, "named", nil, false}, {1, "named", content, false},
		{0, "nameless", nil, true}, {1, "nameless", content, false},
	} {
		got, err := ReadFile(m.Crash(random, c.survives), c.name)
		if !bytes.Equal(got, c.want) || errors.Is(err, fs.ErrNotExist) != c.missing {
			t.Errorf("%s with a share of %v: %d bytes, %v", c.name, c.survives, len(got), err)
		}
	}
	if torn, _ := ReadFile(m.Crash(random, 0.5), "named"); !bytes.Contains(torn, []byte("\x00x")) {
		t.Errorf("no unsynced sector was lost before one that survived: %q", torn)
	}
}
