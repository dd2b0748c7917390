package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/store/bulk"
	"github.com/tpgwire/tpgwire/internal/store/wal"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

const (
	manifestName     = "MANIFEST"
	nextManifestName = "MANIFEST.next"
	lockName         = "LOCK"
	ownerName        = "OWNER"
	logSuffix        = ".log"
	tempSuffix       = ".tmp"
)

// The files of a main partition.
const (
	dictionaryFile = iota
	indexFile
)

var mainSuffixes = [2]string{".terms", ".index"}

// folder names a store's files, replaces its manifest, and removes the files that
// nothing needs.
type folder struct {
	dir     string
	options Options
	bulk    bulk.Config
	// numbers has the last number that a main partition got.
	numbers atomic.Uint64
	// closed is set once the lock may be another's.
	closed atomic.Bool
	// doubtful means that a failed write may have left another manifest on disk.
	doubtful atomic.Bool

	mu sync.Mutex
	// manifest is nil until a writer has recovered. Nothing is removed before.
	manifest *manifest
	inUse    map[uint64]int
}

func newFolder(dir string, options Options) *folder {
	f := &folder{dir: dir, options: options, inUse: map[uint64]int{}}
	f.bulk = bulk.Config{FS: options.FS, Memory: options.Memory, TempName: func() string {
		// A random name stays this load's own, even if it outlives the lock.
		name := numberedName(rand.Uint64()>>1, tempSuffix)
		if options.ReadOnly {
			return filepath.Join(os.TempDir(), "tpgwire-"+name)
		}
		return f.path(name)
	}}
	return f
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

func numberedName(number uint64, suffix string) string { return fmt.Sprintf("%08d%s", number, suffix) }

func (f *folder) numberedPath(number uint64, suffix string) string {
	return f.path(numberedName(number, suffix))
}

func (f *folder) mainPath(number uint64, file int) string {
	return f.numberedPath(number, mainSuffixes[file])
}

func (f *folder) logPath(number uint64) string { return f.numberedPath(number, logSuffix) }

func (m *manifest) salt(log uint64) wal.Salt { return wal.Salt(m.storeID + log) }

// parseName returns no suffix for a name that is not one of a store's numbered files.
func parseName(name string) (number uint64, suffix string) {
	suffix = filepath.Ext(name)
	number, err := strconv.ParseUint(strings.TrimSuffix(name, suffix), 10, 63)
	if err != nil || numberedName(number, suffix) != name || !isMain(suffix) && suffix != logSuffix && suffix != tempSuffix {
		return 0, ""
	}
	return number, suffix
}

func isMain(suffix string) bool {
	return suffix == mainSuffixes[dictionaryFile] || suffix == mainSuffixes[indexFile]
}

func (f *folder) readManifest() (*manifest, error) {
	data, err := vfs.ReadFile(f.options.FS, f.path(manifestName))
	if err != nil {
		return nil, err
	}
	return decodeManifest(f.path(manifestName), data)
}

func (f *folder) currentManifest() *manifest {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.manifest
}

// setManifest makes m the manifest, atomically. After an error either may be on
// disk, until settle succeeds.
func (f *folder) setManifest(m *manifest) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if m.version = max(m.version, firstFormat); f.manifest != nil {
		m.version = max(m.version, f.manifest.version)
	}
	return f.writeManifestLocked(m)
}

// settle puts the last manifest that was set back on disk, if that is in doubt.
func (f *folder) settle() error {
	if !f.doubtful.Load() {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.writeManifestLocked(f.manifest)
}

func (f *folder) writeManifestLocked(m *manifest) error {
	fs, next := f.options.FS, f.path(nextManifestName)
	// The files that it names must be durable first.
	if err := errors.Join(vfs.WriteFile(fs, next, m.encode(), true), fs.SyncDir(f.dir)); err != nil {
		_ = fs.Remove(next) // or else at the next opening
		return err
	}
	err := fs.Rename(next, f.path(manifestName))
	if err == nil {
		err = fs.SyncDir(f.dir)
	}
	if f.doubtful.Store(err != nil); err == nil {
		f.manifest = m
	}
	return err
}

// reserve returns the number for a new main partition, which is then in use.
func (f *folder) reserve() uint64 {
	number := f.numbers.Add(1)
	f.use(number)
	return number
}

func (f *folder) use(number uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inUse[number]++
}

func (f *folder) unuse(number uint64) {
	f.mu.Lock()
	f.inUse[number]--
	last := f.inUse[number] == 0
	if last {
		delete(f.inUse, number)
	}
	f.mu.Unlock()
	if last && number != 0 {
		f.sweep()
	}
}

// sweep removes the main partitions and logs that neither the manifest nor a
// snapshot needs. What it fails to remove waits for the next sweep.
func (f *folder) sweep() {
	for _, name := range f.garbage() {
		// No number is given out twice, so garbage stays garbage.
		if err := f.options.FS.Remove(f.path(name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			f.options.Logger.Warn("an old file stays for now", "error", err)
		}
	}
}

func (f *folder) garbage() (garbage []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.manifest == nil || f.closed.Load() || f.doubtful.Load() {
		return nil
	}
	names, _ := f.options.FS.List(f.dir) // it returns what it could read
	for _, name := range names {
		number, suffix := parseName(name)
		if isMain(suffix) && number != f.manifest.number && f.inUse[number] == 0 || suffix == logSuffix && number < f.manifest.firstLog {
			garbage = append(garbage, name)
		}
	}
	return garbage
}

// close also removes the files that only snapshots still have mapped, where the
// system allows that.
func (f *folder) close() {
	f.mu.Lock()
	clear(f.inUse)
	f.mu.Unlock()
	f.sweep()
	f.closed.Store(true)
}
