package store

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/vfs"
	"github.com/tpgwire/tpgwire/internal/vfs/vfstest"
)

func expectError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got the error %v, want %v", got, want)
	}
}

func second[T any](_ T, err error) error { return err }

func begin(t *testing.T, s *Store, options TxOptions) *Tx {
	tx := must(s.Begin(t.Context(), options))
	t.Cleanup(tx.Rollback)
	return tx
}

func TestOnlyAStaleReaderConflicts(t *testing.T) {
	s := memoryStore(t, Options{})
	reader, unread := begin(t, s, TxOptions{}), begin(t, s, TxOptions{})
	expect(t, reader, newDataset())
	check(t, insert(t, s, numbered(0, 1)))

	expect(t, reader, newDataset())
	expectError(t, second(reader.Insert(t.Context(), numbered(1, 1))), ErrConflict)
	expectError(t, second(reader.Load(t.Context(), sourceOf(numbered(1, 1)), LoadOptions{})), ErrConflict)
	must(unread.Insert(t.Context(), numbered(2, 1)))
	check(t, unread.Commit())
	expect(t, s, datasetOf(append(numbered(0, 1), numbered(2, 1)...)...))
}

func TestWaitingWriterConflictsOnlyIfTheOtherCommits(t *testing.T) {
	for commits, want := range map[bool]error{true: ErrConflict, false: nil} {
		synctest.Test(t, func(t *testing.T) {
			s := memoryStore(t, Options{})
			first, waiting := begin(t, s, TxOptions{}), begin(t, s, TxOptions{})
			expect(t, waiting, newDataset())
			must(first.Insert(t.Context(), numbered(0, 1)))
			result := async(func() error { return waiting.Lock(t.Context()) })
			if synctest.Wait(); commits {
				check(t, first.Commit())
			}
			first.Rollback()
			expectError(t, <-result, want)
		})
	}
}

func TestNeitherAMergeNorAnEmptyCommitCausesAConflict(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, insert(t, s, numbered(0, 5)))
	tx := begin(t, s, TxOptions{})
	expect(t, tx, datasetOf(numbered(0, 5)...))
	check(t, errors.Join(s.Compact(t.Context()), insert(t, s, numbered(0, 5))))
	must(tx.Insert(t.Context(), numbered(5, 5)))
	check(t, tx.Commit())
	expect(t, s, datasetOf(numbered(0, 10)...))
}

func TestIdleWriterGivesWayOnlyWhenSomeoneWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := memoryStore(t, Options{IdleTimeout: time.Second})
		idle := begin(t, s, TxOptions{})
		must(idle.Insert(t.Context(), numbered(0, 1)))
		idle.SetIdle(true)
		time.Sleep(time.Minute)
		idle.SetIdle(false)

		result := async(func() error { return insert(t, s, numbered(1, 1)) })
		time.Sleep(time.Minute)
		expect(t, idle, datasetOf(numbered(0, 1)...))

		start := time.Now()
		idle.SetIdle(true)
		if check(t, <-result); time.Since(start) != time.Second {
			t.Errorf("the other writer waited for %v", time.Since(start))
		}
		expectError(t, idle.Commit(), ErrIdleTimeout)
		expect(t, s, datasetOf(numbered(1, 1)...))
	})
}

func TestStalledLoadHoldsUpNoWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := memoryStore(t, Options{})
		for i, want := range []error{nil, ErrIdleTimeout} {
			tx := begin(t, s, TxOptions{Write: want != nil})
			in, out := io.Pipe()
			result := async(func() error {
				return second(tx.Load(t.Context(), []rdfio.Source{{Name: "stalled.nt", Reader: in}}, LoadOptions{}))
			})
			synctest.Wait()
			check(t, errors.Join(insert(t, s, numbered(i, 1)), out.Close()))
			expectError(t, <-result, want)
			tx.Rollback()
		}
	})
}

func TestWaitingForTheTurnEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := memoryStore(t, Options{})
		writer := begin(t, s, TxOptions{Write: true})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		expectError(t, second(s.Begin(ctx, TxOptions{Write: true})), context.DeadlineExceeded)
		expectError(t, s.Compact(ctx), context.DeadlineExceeded)

		result := async(func() error { return insert(t, s, numbered(0, 1)) })
		synctest.Wait()
		check(t, s.Close())
		expectError(t, <-result, ErrClosed)
		expectError(t, writer.Commit(), ErrClosed)
		expectError(t, second(s.Snapshot()), ErrClosed)
	})
}

func TestFailedWriteMustBeRolledBack(t *testing.T) {
	s := memoryStore(t, Options{})
	tx := begin(t, s, TxOptions{})
	must(tx.Insert(t.Context(), numbered(0, 1)))
	point := must(tx.Savepoint())
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expectError(t, second(tx.Insert(cancelled, numbered(1, 1))), context.Canceled)
	expectError(t, second(tx.Snapshot()), context.Canceled)
	check(t, tx.RollbackTo(point))
	check(t, tx.Commit())
	expectError(t, tx.Commit(), ErrTxDone)
	expect(t, s, datasetOf(numbered(0, 1)...))
}

func TestRefusedWrites(t *testing.T) {
	s := memoryStore(t, Options{})
	for _, q := range []rdf.Quad{
		{Subject: rdf.NewString("s"), Predicate: iri("p"), Object: iri("o")},
		{Subject: iri("s"), Predicate: NewBlank(), Object: iri("o")},
		{Subject: iri("s"), Predicate: iri("p")},
		{Subject: iri("s"), Predicate: iri("p"), Object: iri("o"), Graph: rdf.NewString("g")},
	} {
		if insert(t, s, []rdf.Quad{q}) == nil {
			t.Errorf("%v was inserted", q)
		}
	}
	expectError(t, second(begin(t, s, TxOptions{ReadOnly: true}).Insert(t.Context(), numbered(0, 1))), ErrReadOnly)
	readOnly := memoryStore(t, Options{ReadOnly: true})
	expectError(t, insert(t, readOnly, numbered(0, 1)), ErrReadOnly)
	expectError(t, load(t, readOnly, numbered(0, 1)), ErrReadOnly)
	expectError(t, readOnly.Compact(t.Context()), ErrReadOnly)
}

func TestLargeLoadOvertakesAMerge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g gate
		options := Options{FS: vfstest.Faulty{FS: vfs.NewMemory(), Before: g.before}}
		s := openStore(t, "db", options)
		check(t, insert(t, s, numbered(0, 10)))
		g.arm(vfstest.OpCreate, ".index")
		merged := async(func() error { return s.Compact(t.Context()) })
		<-g.reached
		check(t, insert(t, s, numbered(10, 10)))
		loaded := async(func() error { return load(t, s, numbered(20, 10)) })
		synctest.Wait()
		g.open <- nil
		check(t, errors.Join(<-loaded, <-merged, s.Close()))
		expectNoGarbage(t, options.FS, "db")
		expect(t, openStore(t, "db", options), datasetOf(numbered(0, 30)...))
	})
}

func TestHugeTransactionLeavesMemory(t *testing.T) {
	options := Options{FS: vfs.NewMemory(), Memory: 100 * deltaBytesPerStatement}
	s := openStore(t, "db", options)
	tx := begin(t, s, TxOptions{})
	for i := range 10 {
		must(tx.Insert(t.Context(), numbered(40*i, 40)))
	}
	check(t, tx.Commit())
	if stats := must(s.Stats()); stats.DeltaAdded > 100 {
		t.Errorf("%d statements are in the delta", stats.DeltaAdded)
	}
	check(t, s.Close())
	expect(t, openStore(t, "db", options), datasetOf(numbered(0, 400)...))
}
