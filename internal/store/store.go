package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// Store is an open store. It is safe for concurrent use.
type Store struct {
	options Options
	folder  *folder
	lock    io.Closer
	journal *journal
	// buffers is charged for the long lines and the windows of loads.
	buffers  *budget.Budget
	counters counters

	// current is the newest durable snapshot, and holds a reference to its
	// generation. It is nil after Close.
	current atomic.Pointer[Snapshot]
	// open ends when Close begins.
	open      context.Context
	beginEnd  context.CancelFunc
	closeOnce func() error
	following sync.WaitGroup

	// turn is full while someone may write. Its waiters are served in order.
	turn chan struct{}
	// waiters counts those for whom an idle writer must make way.
	waiters atomic.Int32

	mu      sync.Mutex
	flushed sync.Cond
	writer  *Tx
	// head is the newest committed snapshot. It is ahead of current by the commits
	// that are queued or being flushed, and has the same generation.
	head      *Snapshot
	queue     []*commit
	flushing  bool
	flushErr  error
	unneeded  []*hypertrie.Overlay // for the next holder of the turn to release
	merge     *merge
	nextMerge time.Time // after a failed one
	counts    counts
}

// Open opens the store in a folder, and creates it if there is none.
func Open(dir string, options Options) (*Store, error) {
	if dir == "" {
		return nil, errors.New("the store's folder has no name")
	}
	options = options.withDefaults()
	s := &Store{options: options, folder: newFolder(dir, options), turn: make(chan struct{}, 1)}
	s.buffers = budget.New("what all loads together hold to read their input (--memory)", max(options.Memory, leastMemory), nil)
	s.flushed.L = &s.mu
	s.closeOnce = sync.OnceValue(s.close)
	exists, err := s.folder.exists()
	switch {
	case err != nil:
		return nil, err
	case !exists && (options.ReadOnly || options.MustExist):
		return nil, fmt.Errorf("there is no store in %s", dir)
	case !exists && options.OwnFolder:
		if err := s.folder.checkUnshared(); err != nil {
			return nil, err
		}
	}
	open := s.openForWriting
	if options.ReadOnly {
		open = func() (*recovered, error) { return s.folder.recover(context.Background()) }
	}
	r, err := open()
	if err != nil {
		return nil, err
	}
	s.open, s.beginEnd = context.WithCancel(context.Background())
	s.mu.Lock()
	defer s.mu.Unlock()
	s.head, s.counts.logBytes = r.snapshot(), r.olderLogBytes+r.lastLog.End
	s.current.Store(s.head)
	if options.ReadOnly {
		s.following.Go(func() { s.follow(r) })
	} else {
		s.considerMergeLocked()
	}
	return s, nil
}

// OpenMemory returns an empty store that lives in memory until it is closed.
func OpenMemory(options Options) (*Store, error) {
	options.FS, options.InMemory, options.MustExist, options.transient = vfs.NewMemory(), false, false, true
	const dir = "memory"
	if options.ReadOnly {
		if err := newFolder(dir, options).create(mainFiles{}, firstFormat, nil); err != nil {
			return nil, err
		}
	}
	return Open(dir, options)
}

func (s *Store) openForWriting() (r *recovered, err error) {
	f := s.folder
	if err := f.options.FS.MakeDir(f.dir); err != nil {
		return nil, err
	}
	if s.lock, err = f.lock(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, f.unlock(s.lock))
		}
	}()
	// Only under the lock is the answer final.
	exists, err := f.exists()
	if err == nil && !exists {
		err = f.create(mainFiles{}, firstFormat, nil)
	}
	if err != nil {
		return nil, err
	}
	if r, err = f.recover(context.Background()); err != nil {
		return nil, err
	}
	if s.journal, err = f.takeOver(r); err != nil {
		r.main.release()
		return nil, err
	}
	return r, nil
}

// ReadOnly reports whether the store was opened for reading only.
func (s *Store) ReadOnly() bool { return s.options.ReadOnly }

// Snapshot returns the last commit's snapshot, without waiting for anything. It
// fails only with ErrClosed.
func (s *Store) Snapshot() (*Snapshot, error) {
	for {
		snapshot := s.current.Load()
		if snapshot == nil {
			return nil, ErrClosed
		}
		if snapshot.main.tryRetain() {
			return snapshot, nil
		}
	}
}

// Close rolls back the transaction that is writing, if any, and lets go of the
// folder. It may take up to mergeGrace to merge a large delta. Snapshots stay
// usable until they are released.
func (s *Store) Close() error { return s.closeOnce() }

func (s *Store) close() error {
	err := s.SaveCounters()
	s.mu.Lock()
	s.beginEnd()
	writer := s.writer
	s.mu.Unlock()
	if writer != nil {
		writer.abort(ErrClosed)
	}
	s.mergeAtClose()
	s.following.Wait()
	s.turn <- struct{}{}
	s.drain()
	if s.ReadOnly() {
		s.folder.close()
	} else {
		err = errors.Join(err, s.journal.close(), s.folder.unlock(s.lock))
	}
	s.current.Swap(nil).Release()
	return err
}

// whileOpen returns a context that also ends with the store.
func (s *Store) whileOpen(ctx context.Context) (_ context.Context, done func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(s.open, func() { cancel(ErrClosed) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// closedOr returns ErrClosed if that is what ended a context from whileOpen.
func closedOr(ctx context.Context, err error) error {
	if errors.Is(err, context.Canceled) && errors.Is(context.Cause(ctx), ErrClosed) {
		return ErrClosed
	}
	return err
}
