package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/vfs"
	"github.com/tpgwire/tpgwire/internal/vfs/vfstest"
)

// step is a transaction, or something that must change nothing.
type step struct {
	name  string
	run   func(t testing.TB, s *Store) error
	model func(dataset)
}

func insertStep(name string, quads []rdf.Quad) step {
	return step{name, func(t testing.TB, s *Store) error { return insert(t, s, quads) }, func(d dataset) { d.insert(quads) }}
}

func loadStep(name string, quads []rdf.Quad) step {
	return step{name, func(t testing.TB, s *Store) error { return load(t, s, quads) }, func(d dataset) { d.insert(quads) }}
}

var compactStep = step{"merge", func(t testing.TB, s *Store) error { return s.Compact(t.Context()) }, func(dataset) {}}

// script passes through commits, both kinds of load, and merges.
var script = []step{
	insertStep("first commit", numbered(0, 3)),
	loadStep("load", inGraph(iri("g"), numbered(0, 40))),
	insertStep("commit", numbered(100, 5)),
	loadStep("small load", numbered(200, 2)),
	compactStep,
	{
		"commit of several changes",
		func(t testing.TB, s *Store) error {
			return update(t, s, func(tx *Tx) error {
				_, deleteErr := tx.Delete(t.Context(), numbered(100, 2))
				_, dropErr := tx.DropGraph(t.Context(), iri("g"))
				return errors.Join(deleteErr, dropErr, tx.SetMeta(t.Context(), "view", "one"))
			})
		},
		func(d dataset) {
			d.delete(numbered(100, 2))
			d.clear(iri("g"))
			delete(d.graphs, iri("g"))
			d.meta["view"] = "one"
		},
	},
	{
		"load amid writes",
		func(t testing.TB, s *Store) error {
			return update(t, s, func(tx *Tx) error {
				_, insertErr := tx.Insert(t.Context(), numbered(300, 2))
				_, loadErr := tx.Load(t.Context(), sourceOf(numbered(400, 20)), LoadOptions{})
				_, deleteErr := tx.Delete(t.Context(), numbered(410, 3))
				return errors.Join(insertErr, loadErr, deleteErr)
			})
		},
		func(d dataset) {
			d.insert(append(numbered(300, 2), numbered(400, 20)...))
			d.delete(numbered(410, 3))
		},
	},
	insertStep("commit after a load", numbered(500, 4)),
	compactStep,
	insertStep("last commit", numbered(600, 1)),
}

// trial runs the script on a file system that can fail and crash.
type trial struct {
	*testing.T
	disk   *vfs.Memory
	random *rand.Rand

	mu         sync.Mutex
	operations int
	step       string
	// acknowledged is what must survive. A crash may also leave one of undecided:
	// the step under way, or one that failed while the disk could not be set right.
	acknowledged dataset
	undecided    []dataset
}

func newTrial(t *testing.T, seed int) *trial {
	return &trial{T: t, disk: vfs.NewCrashable(), random: rand.New(rand.NewPCG(uint64(seed), 0)), acknowledged: newDataset()}
}

// options call before with the number of each operation.
func (t *trial) options(before func(n int, op vfstest.Op) error) Options {
	return Options{MergeThreshold: -1, FS: vfstest.Faulty{FS: t.disk, Before: func(op vfstest.Op, _ string) error {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.operations++
		return before(t.operations, op)
	}}}
}

func (t *trial) runStep(s *Store, st step) error {
	t.mu.Lock()
	after := t.acknowledged.clone()
	st.model(after)
	t.step, t.undecided = st.name, append(t.undecided, after)
	t.mu.Unlock()
	err := st.run(t, s)
	t.mu.Lock()
	defer t.mu.Unlock()
	if err == nil && !after.equal(t.acknowledged) {
		t.acknowledged, t.undecided = after, nil
	}
	return err
}

// survivesCrash opens what a crash would leave now, and writes to it.
func (t *trial) survivesCrash(survives float64) {
	options := Options{FS: t.disk.Crash(t.random, survives)}
	where := fmt.Sprintf("crash at operation %d, in %q, with %v of the unsynced writes", t.operations, t.step, survives)
	s, err := Open("db", options)
	if err != nil {
		t.Errorf("%s: %v", where, err)
		return
	}
	got := read(t, s)
	if !got.equal(t.acknowledged) && !slices.ContainsFunc(t.undecided, got.equal) {
		t.Errorf("%s:\n%s", where, got.diff(t.acknowledged))
	}
	if err := errors.Join(s.Check(t.Context()), insert(t, s, numbered(900, 1)), s.Close()); err != nil {
		t.Errorf("%s: %v", where, err)
	}
	got.insert(numbered(900, 1))
	s = must(Open("db", options))
	expect(t, s, got)
	check(t, s.Close())
	expectNoGarbage(t, options.FS, "db")
}

func expectNoGarbage(t testing.TB, files vfs.FS, dir string) {
	t.Helper()
	m := must(newFolder(dir, Options{FS: files}).readManifest())
	for _, name := range must(files.List(dir)) {
		number, suffix := parseName(name)
		if name != manifestName && name != lockName && (suffix != logSuffix || number < m.firstLog) && (!isMain(suffix) || number != m.number) {
			t.Errorf("%s was left behind", name)
		}
	}
}

func TestCrashAtEachOperation(t *testing.T) {
	for seed := range scaled(1, 20) {
		trial := newTrial(t, seed)
		s := must(Open("db", trial.options(func(int, vfstest.Op) error {
			for _, survives := range []float64{0, 0.5, 0.8, 1} {
				trial.survivesCrash(survives)
			}
			return nil
		})))
		for _, st := range script {
			check(t, trial.runStep(s, st))
		}
		check(t, s.Close())
		trial.survivesCrash(0)
		t.Logf("crashed at each of %d operations", trial.operations)
	}
}

// A fault that lasts ends after the step that follows the one in which it began.
func TestFailureOfEachOperation(t *testing.T) {
	modes := map[string]struct {
		lasts   bool
		affects []vfstest.Op
		err     error
	}{
		"once":      {false, nil, syscall.EIO},
		"lasting":   {true, nil, syscall.EIO},
		"full disk": {true, []vfstest.Op{vfstest.OpCreate, vfstest.OpWrite}, syscall.ENOSPC},
		"syncs":     {true, []vfstest.Op{vfstest.OpSync, vfstest.OpSyncDir}, syscall.EIO},
	}
	for name, mode := range modes {
		t.Run(name, func(t *testing.T) {
			failures := 0
			for first := 1; ; first++ {
				trial := newTrial(t, first)
				struck, healed := false, false
				options := trial.options(func(_ int, op vfstest.Op) error {
					if mode.affects != nil && !slices.Contains(mode.affects, op) {
						trial.operations--
						return nil
					}
					if healed || trial.operations < first {
						return nil
					}
					struck, healed = true, !mode.lasts
					return mode.err
				})
				failures += trial.runWithFaults(options, mode.err, func() bool { return struck }, func() { healed = true })
				if t.Failed() {
					t.Fatalf("operation %d failed first", first)
				}
				if !struck {
					t.Logf("%d operations, %d steps failed", first-1, failures)
					break
				}
			}
			if failures == 0 {
				t.Fatal("no step ever failed")
			}
		})
	}
}

func (t *trial) runWithFaults(options Options, fault error, struck func() bool, heal func()) (failures int) {
	s, err := Open("db", options)
	if err != nil {
		heal()
		s = must(Open("db", options))
	}
	since := 0
	for _, st := range script {
		err := t.runStep(s, st)
		if err != nil {
			if failures++; !errors.Is(err, fault) || since > 1 {
				t.Errorf("%s: %v", st.name, err)
			}
			t.survivesCrash(0.7)
		}
		if struck() {
			expect(t, s, t.acknowledged)
			if since++; since == 2 {
				heal()
			}
		}
	}
	if err := s.Close(); err == nil {
		t.undecided = nil
	}
	t.survivesCrash(0)
	return failures
}

// gate holds up the first operation that matches, until it is opened.
type gate struct {
	mu      sync.Mutex
	op      vfstest.Op
	suffix  string
	reached chan struct{}
	open    chan error
}

func (g *gate) arm(op vfstest.Op, suffix string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.op, g.suffix, g.reached, g.open = op, suffix, make(chan struct{}), make(chan error)
}

func (g *gate) before(op vfstest.Op, name string) error {
	g.mu.Lock()
	matches, reached, open := op == g.op && strings.HasSuffix(name, g.suffix), g.reached, g.open
	if matches {
		g.op = ""
	}
	g.mu.Unlock()
	if !matches {
		return nil
	}
	close(reached)
	return <-open
}

func async(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
}

func TestCrashAtEachOperationOfAMergeWithCommitsDuringIt(t *testing.T) {
	trial := newTrial(t, 0)
	var g gate
	options := trial.options(func(int, vfstest.Op) error {
		trial.survivesCrash(0.5)
		return nil
	})
	options.FS = vfstest.Faulty{FS: options.FS, Before: g.before}
	s := openStore(t, "db", options)
	check(t, trial.runStep(s, insertStep("before", numbered(0, 9))))
	for i, suffix := range []string{".index", nextManifestName} {
		g.arm(vfstest.OpCreate, suffix)
		merged := async(func() error { return s.Compact(t.Context()) })
		<-g.reached
		check(t, trial.runStep(s, insertStep("during", numbered(20+20*i, 9))))
		g.open <- nil
		check(t, <-merged)
		expect(t, s, trial.acknowledged)
	}
	check(t, s.Close())
}

func TestFailureOfEachOperationOfASpillingLoad(t *testing.T) {
	quads := append(numbered(0, 200), inGraph(iri("g"), numbered(100, 100))...)
	for first, spilled := 1, false; ; first++ {
		disk, operations := vfs.NewMemory(), 0
		var mu sync.Mutex
		s := must(Open("db", Options{Memory: 16 << 10, FS: vfstest.Faulty{FS: disk, Before: func(op vfstest.Op, name string) error {
			mu.Lock()
			defer mu.Unlock()
			if !strings.HasSuffix(name, tempSuffix) || op == vfstest.OpRemove {
				return nil
			}
			spilled = true
			if operations++; operations == first {
				return syscall.ENOSPC
			}
			return nil
		}}}))
		err := load(t, s, quads)
		if operations < first {
			check(t, err)
			expect(t, s, datasetOf(quads...))
		} else if expect(t, s, newDataset()); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("operation %d failed, and the load gave %v", first, err)
		}
		check(t, s.Close())
		if expectNoGarbage(t, disk, "db"); !spilled {
			t.Fatal("the load did not spill")
		}
		if operations < first {
			return
		}
	}
}

func TestCommitsShareASyncAndItsFailure(t *testing.T) {
	for _, outcome := range []error{nil, syscall.EIO} {
		var g gate
		syncs := 0
		s := openStore(t, "db", Options{FS: vfstest.Faulty{FS: vfs.NewMemory(), Before: func(op vfstest.Op, name string) error {
			if op == vfstest.OpSync {
				syncs++
			}
			return g.before(op, name)
		}}})
		g.arm(vfstest.OpSync, logSuffix)
		var results []<-chan error
		for i := range 5 {
			// Getting the turn shows that the commit before is queued.
			tx := must(s.Begin(t.Context(), TxOptions{Write: true}))
			must(tx.Insert(t.Context(), numbered(i, 1)))
			if results = append(results, async(tx.Commit)); i == 0 {
				<-g.reached
			}
		}
		last := must(s.Begin(t.Context(), TxOptions{Write: true}))
		expect(t, last, datasetOf(numbered(0, 5)...))
		expect(t, s, newDataset())
		before := syncs
		g.open <- outcome
		for _, result := range results {
			if err := <-result; !errors.Is(err, outcome) {
				t.Fatalf("a commit gave %v, want %v", err, outcome)
			}
		}
		if outcome == nil && syncs != before+1 {
			t.Errorf("four queued commits took %d syncs", syncs-before)
		}
		must(last.Insert(t.Context(), numbered(5, 1)))
		if err := last.Commit(); !errors.Is(err, outcome) {
			t.Fatalf("a commit on top of the others gave %v, want %v", err, outcome)
		}
		check(t, insert(t, s, numbered(6, 1)))
		want := datasetOf(numbered(6, 1)...)
		if outcome == nil {
			want.insert(numbered(0, 6))
		}
		expect(t, s, want)
		check(t, s.Check(t.Context()))
	}
}

func TestLoadThatFailedAfterItsRenameIsNotFoundBeneathLaterCommits(t *testing.T) {
	trial := newTrial(t, 0)
	armed, broken := false, false
	s := openStore(t, "db", trial.options(func(_ int, op vfstest.Op) error {
		if broken {
			return syscall.EIO
		}
		broken = armed && op == vfstest.OpRename
		return nil
	}))
	armed = true
	expectError(t, trial.runStep(s, loadStep("load", numbered(0, 5))), syscall.EIO)
	armed, broken = false, false
	check(t, trial.runStep(s, insertStep("commit", numbered(10, 1))))
	trial.survivesCrash(1)
}
