package sparql

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"strings"
	"syscall"
	"testing"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/tuning"
	"github.com/tpgwire/tpgwire/internal/vfs"
	"github.com/tpgwire/tpgwire/internal/vfs/vfstest"
)

func TestWithTinyBatchesAndSpilling(t *testing.T) {
	for name, cramped := range map[string]tuning.Tuning{
		"batches":         {BatchRows: 2, ParallelWork: 1},
		"spilling":        {BatchRows: 3, ParallelWork: 1, SpillBytes: 1},
		"spilling midway": {BatchRows: 5, ParallelWork: 1, SpillBytes: 400},
	} {
		t.Run(name, func(t *testing.T) {
			defer tuning.Set(cramped)()
			runScripts(t, false)
			t.Run("random", TestRandomQueriesAgreeWithTheModel)
			t.Run("languages", TestRandomQueriesMatchLanguageTagsInAnyCase)
			t.Run("hooks", TestHooks)
		})
	}
	defer tuning.Set(tuning.Tuning{BatchRows: 64, ParallelWork: 1, SpillBytes: 1})()
	t.Run("graphs", TestManyGraphs)
}

const pairs = "{ ?a :n ?x . ?b :n ?y }"

// outgrowing are queries that need more than a small budget.
var outgrowing = []string{
	"SELECT ?a ?b " + pairs + " ORDER BY ?y DESC(?x)",
	"SELECT ?a ?b " + pairs + " ORDER BY ?y DESC(?x) OFFSET 30000 LIMIT 10",
	"SELECT ?a (CONCAT(STR(?b), STR(?a)) AS ?c) " + pairs + " ORDER BY DESC(?c)",
	"SELECT ?a ?b " + pairs + " ORDER BY (?x * 1000 - ?y)",
	"SELECT DISTINCT ?a ?b { { " + pairs + " } UNION { ?a :next ?b } }",
	"SELECT DISTINCT ?a ?c { ?a :same ?b . ?c :same ?b }",
	"SELECT (COUNT(*) AS ?n) { SELECT DISTINCT ?a ?c { ?a :same ?b . ?c :same ?b } }",
	"SELECT DISTINCT ?a ?c { ?a :same ?b . ?c :same ?b } ORDER BY DESC(?a) ?c LIMIT 30000",
	"SELECT DISTINCT (CONCAT(STR(?a), '-', STR(FLOOR(?y / 2))) AS ?c) " + pairs,
	"SELECT ?a ?b (COUNT(*) AS ?n) (SUM(?x - ?y) AS ?sum) (MAX(STR(?x)) AS ?most) " + pairs + " GROUP BY ?a ?b",
	"SELECT ?k (GROUP_CONCAT(?y) AS ?all) " + pairs + " GROUP BY (CONCAT(STR(?a), '-', STR(FLOOR(?y / 2))) AS ?k)",
	"SELECT (COUNT(DISTINCT ?x * 1000 + ?y) AS ?n) (SUM(DISTINCT ?x * ?y) AS ?sum) " + pairs,
	"SELECT * { :x0 :n ?n { SELECT ?a ?b " + pairs + " LIMIT 1000000 } }",
	"SELECT * { ?b :hop ?a OPTIONAL { SELECT ?a ?b ?x " + pairs + " LIMIT 1000000 } }",
	"SELECT * { ?b :hop ?a MINUS { { ?a :none [] } UNION { ?a :n ?x . ?b :n ?y FILTER(?x < ?y + 50) } UNION { ?b :none [] } } }",
	"CONSTRUCT { ?a :with ?b, ?x } " + pairs,
	"CONSTRUCT { [] :left ?a ; :right ?b } " + pairs,
}

// digest runs a query under a budget, and returns a summary of its rows.
func digest(t *testing.T, snap *store.Snapshot, text string, limit int64) (string, error) {
	memory := budget.New("the query", limit, nil)
	defer func() {
		if memory.Used() != 0 {
			t.Errorf("%s kept %d bytes", text, memory.Used())
		}
	}()
	rows, err := must(Prepare(parse(t, text), Options{}))(t).Run(budget.With(t.Context(), memory), snap, Input{})
	if err != nil {
		return "", err
	}
	defer rows.Close()
	var count, sum uint64
	ordered := strings.Contains(text, "ORDER BY")
	err = rows.Each(func(solution []rdf.Term) error {
		if count++; ordered {
			sum *= 31
		}
		sum += maphash.String(digestSeed, showRow(solution))
		return nil
	})
	return fmt.Sprintf("%d rows, %x", count, sum), err
}

var digestSeed = maphash.MakeSeed()

// watchedChain is a small chain, whose store asks before each write to a scratch file.
func watchedChain(t *testing.T, beforeWrite func() error) *store.Snapshot {
	watching := false
	files := vfstest.Faulty{FS: vfs.OS{}, Before: func(op vfstest.Op, _ string) error {
		if watching && op == vfstest.OpWrite {
			return beforeWrite()
		}
		return nil
	}}
	s := testStore{must(store.Open(t.TempDir(), store.Options{FS: files, MergeThreshold: -1}))(t), t}
	t.Cleanup(func() {
		watching = false
		check(t, s.Close())
	})
	must(s.update("INSERT DATA {"+repeat(200, "", func(i int) string { return fmt.Sprintf(":x%d :same 0, 1, %d .", i, i%3) })+"}", UpdateOptions{}))(t)
	snap := s.chain(200)
	watching = true
	return snap
}

func TestQueriesSpillPastTheirBudget(t *testing.T) {
	writes := 0
	snap := watchedChain(t, func() error { writes++; return nil })
	for _, text := range outgrowing {
		writes = 0
		want := must(digest(t, snap, text, 0))(t)
		if writes > 0 {
			t.Errorf("%s spills without a limit", text)
		}
		if got, err := digest(t, snap, text, 1<<20); got != want || err != nil || writes == 0 {
			t.Errorf("%s gave %s and %v after %d writes, want %s", text, got, err, writes, want)
		}
	}
}

func TestUpdateSpillsTheSolutionsThatWait(t *testing.T) {
	s := newStore(t)
	s.chain(200)
	request := must(syntax.ParseUpdate("DELETE { ?a :n ?x } INSERT { ?a :with ?y, ?none } WHERE "+pairs, testSyntax))(t)
	memory := budget.New("the query", 1<<20, nil)
	tx := must(s.Begin(t.Context(), store.TxOptions{Write: true}))(t)
	changed := must(Update(budget.With(t.Context(), memory), tx, request, UpdateOptions{}))(t)
	if check(t, tx.Commit()); changed != 200+200*200 || memory.Used() != 0 {
		t.Errorf("%d statements changed, and %d bytes are kept", changed, memory.Used())
	}
	checkCount(t, s.snapshot(), ":x7 :with ?y FILTER(?y < 150)", 150)
}

func TestStreamingQueriesDoNotSpill(t *testing.T) {
	snap := watchedChain(t, func() error { return syscall.ENOSPC })
	for _, text := range []string{
		"SELECT ?a ?b (CONCAT(STR(?a), STR(?b)) AS ?c) " + pairs,
		"SELECT ?a ?b " + pairs + " ORDER BY ?y ?x LIMIT 10",
		"CONSTRUCT { ?a :with ?b } { ?a :n [] . ?b :n [] }",
	} {
		if _, err := digest(t, snap, text, 1<<20); err != nil {
			t.Errorf("%s ended with %v", text, err)
		}
	}
}

func TestSpillingStopsAtAFullDisk(t *testing.T) {
	room := 0
	snap := watchedChain(t, func() error {
		if room--; room < 0 {
			return syscall.ENOSPC
		}
		return nil
	})
	for _, text := range outgrowing {
		room = 2
		if _, err := digest(t, snap, text, 1<<20); !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "cannot spill") {
			t.Errorf("%s ended with %v", text, err)
		}
	}
}

func TestSpillingStopsAtACancel(t *testing.T) {
	var cancel context.CancelFunc
	snap := watchedChain(t, func() error { cancel(); return nil })
	for _, text := range outgrowing {
		var ctx context.Context
		memory := budget.New("the query", 1<<20, nil)
		ctx, cancel = context.WithCancel(budget.With(t.Context(), memory))
		if err := drain(ctx, must(Prepare(parse(t, text), Options{}))(t), snap, Input{}); !errors.Is(err, context.Canceled) || memory.Used() != 0 {
			t.Errorf("%s ended with %v, and kept %d bytes", text, err, memory.Used())
		}
		cancel()
	}
}

func TestOneValueLargerThanTheBudgetNamesTheLimit(t *testing.T) {
	snap := chain(t, 400)
	for _, text := range []string{
		"SELECT (GROUP_CONCAT(STR(?a)) AS ?all) " + pairs,
		"SELECT (GROUP_CONCAT(STR(?a)) AS ?all) " + pairs + " GROUP BY (?x < 0)",
	} {
		_, err := digest(t, snap, text, 1<<20)
		if _, exceeded := errors.AsType[*budget.ExceededError](err); !exceeded {
			t.Errorf("%s ended with %v", text, err)
		}
	}
}

// The solutions after the tenth would take hours to find.
func TestDistinctReadsNoFurtherThanItsLimit(t *testing.T) {
	const text = "SELECT DISTINCT ?x { { ?a :n ?x FILTER(?x < 10) } UNION { ?a :n ?x . ?b :n ?y . ?c :n ?z FILTER(?x + ?y + ?z < 0) } } LIMIT 10"
	if got := must(answer(t, must(Prepare(parse(t, text), Options{}))(t), chain(t, 4000), Input{}, false))(t); len(got) != 10 {
		t.Error(got)
	}
}
