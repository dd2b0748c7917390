package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"

	"github.com/tpgwire/tpgwire/internal/store/wal"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// logFile is what was read from one log.
type logFile struct {
	number uint64
	wal.Contents
}

// readLogs reads from an offset in one log to the end of the last that has
// anything in it. The first log is always among the result.
func (f *folder) readLogs(m *manifest, first uint64, offset int64) ([]logFile, error) {
	// A log is complete once a later one has content, so reading from the last to
	// the first misses nothing that a writer adds meanwhile.
	names, err := f.options.FS.List(f.dir)
	if err != nil {
		return nil, err
	}
	last := first
	for _, name := range names {
		if number, suffix := parseName(name); suffix == logSuffix {
			last = max(last, number)
		}
	}
	var logs []logFile
	for number := last; ; number-- {
		log := logFile{number: number}
		if number == first {
			log.End = offset
		}
		name := f.logPath(number)
		data, err := readFrom(f.options.FS, name, log.End)
		if err != nil {
			return nil, err
		}
		if log.Contents, err = wal.Parse(name, m.salt(number), log.End, data); err != nil {
			return nil, err
		}
		if len(logs) > 0 && (log.Tail != wal.Clean || log.End == 0) {
			return nil, &CorruptError{File: name, Reason: fmt.Sprintf("it breaks off at byte %d, and a later log goes on", log.End)}
		}
		if len(logs) > 0 || len(data) > 0 || number == first {
			logs = append(logs, log)
		}
		if number == first {
			slices.Reverse(logs)
			return logs, nil
		}
	}
}

func readFrom(files vfs.FS, name string, offset int64) ([]byte, error) {
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return vfs.ReadFrom(file, offset)
}

// recovered is the state that a folder's files add up to.
type recovered struct {
	editor
	manifest *manifest
	// lastLog has no payloads.
	lastLog logFile
	// olderLogBytes counts the logs before the last.
	olderLogBytes int64
}

// consistentReads is how often a reader tries to get past a writer's changes.
const consistentReads = 5

// readConsistently runs read until the manifest was the same before and after it.
// A writer can also make a log look damaged for a moment, as reads are not atomic.
func (f *folder) readConsistently(read func(*manifest) error) error {
	for failures := 0; ; {
		before, err := f.readManifest()
		if err != nil {
			return err
		}
		readErr := read(before)
		after, err := f.readManifest()
		if err != nil {
			return err
		}
		if !before.same(after) {
			continue
		}
		if failures++; readErr == nil || failures == consistentReads {
			return readErr
		}
	}
}

// recover reads the store and changes no file. The result has a reference to its
// generation.
func (f *folder) recover(ctx context.Context) (_ *recovered, err error) {
	var r recovered
	var main *generation
	var logs []logFile
	release := func() {
		if main != nil {
			main.release()
		}
	}
	defer func() {
		if err != nil {
			release()
		}
	}()
	err = f.readConsistently(func(m *manifest) (err error) {
		release()
		r.manifest = m
		if main, err = f.openMain(m); err == nil {
			logs, err = f.readLogs(m, m.firstLog, 0)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	r.state = newState(main, newSchema())
	if err := r.replay(ctx, f.path(manifestName), r.manifest.record); err != nil {
		return nil, err
	}
	// A merge would only write the prefixes and metadata again.
	if r.changed == nil {
		r.backlog = 0
	}
	if err := r.replayLogs(ctx, f, logs); err != nil {
		return nil, err
	}
	return &r, nil
}

func (r *recovered) replayLogs(ctx context.Context, f *folder, logs []logFile) error {
	for _, log := range logs {
		if err := r.replay(ctx, f.logPath(log.number), log.Payloads...); err != nil {
			return err
		}
		if log.number != r.lastLog.number {
			r.olderLogBytes += r.lastLog.End
		}
		r.lastLog = log
		r.lastLog.Payloads = nil
	}
	r.commit = counter.Add(1)
	return nil
}

func (f *folder) openMain(m *manifest) (*generation, error) {
	main, err := f.openGeneration(m.number)
	if err != nil {
		return nil, err
	}
	main.statements = m.statements
	for i := range main.files {
		if main.files[i] != m.files[i] {
			main.release()
			return nil, &CorruptError{File: main.path(i), Reason: "it is not the file that the manifest describes"}
		}
	}
	return main, nil
}

// exists tells a folder without a store from a store that has lost its manifest,
// whose files must not be taken for garbage.
func (f *folder) exists() (bool, error) {
	names, err := f.options.FS.List(f.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	if slices.Contains(names, manifestName) {
		return true, nil
	}
	for _, name := range names {
		number, suffix := parseName(name)
		if suffix == logSuffix && number == firstLogNumber {
			// An interrupted creation leaves this one empty.
			if data, err := vfs.ReadFile(f.options.FS, f.path(name)); err == nil && len(data) == 0 {
				continue
			}
		}
		if suffix != "" {
			return false, fmt.Errorf("file %s is missing, although the folder has a store's file %s", f.path(manifestName), name)
		}
	}
	return false, nil
}

const firstLogNumber = 1

// create completes a store with an empty log and its manifest.
func (f *folder) create(main mainFiles, version uint32, record []byte) error {
	if err := vfs.WriteFile(f.options.FS, f.logPath(firstLogNumber), nil, false); err != nil {
		return err
	}
	return f.setManifest(&manifest{mainFiles: main, version: version, storeID: rand.Uint64(), firstLog: firstLogNumber, record: record})
}

// takeOver readies a recovered folder for writing, and removes what an
// interrupted writer left.
func (f *folder) takeOver(r *recovered) (*journal, error) {
	files := f.options.FS
	names, err := files.List(f.dir)
	if err != nil {
		return nil, err
	}
	// The last writer may have ended between renaming the manifest and syncing that.
	if err := files.SyncDir(f.dir); err != nil {
		return nil, err
	}
	for _, name := range names {
		number, suffix := parseName(name)
		if isMain(suffix) && number > f.numbers.Load() {
			f.numbers.Store(number)
		}
		if suffix == tempSuffix || name == nextManifestName || suffix == logSuffix && number > r.lastLog.number {
			if err := files.Remove(f.path(name)); err != nil {
				return nil, err
			}
		}
	}
	file, err := files.Edit(f.logPath(r.lastLog.number))
	if err != nil {
		return nil, err
	}
	j := &journal{folder: f, number: r.lastLog.number, writer: wal.NewWriter(file, r.manifest.salt(r.lastLog.number), r.lastLog.Contents)}
	// A last frame without its mark may not have been synced, and readers are about to see it.
	if err := j.writer.Repair(); err != nil {
		f.options.Logger.Warn("the log's tail will be repaired before the next commit", "error", err)
	}
	f.mu.Lock()
	f.manifest = r.manifest
	f.mu.Unlock()
	f.sweep()
	return j, nil
}
