package classtables

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/ways"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

var (
	onlySeed = flag.Uint64("seed", 0, "run the query with this seed alone")
	keepDir  = flag.String("dir", "", "a new folder in which to keep the stores")
)

const (
	// The thousands of a seed choose the data, and the rest the query. In a world,
	// even seeds go to the merged store and odd ones to that with a delta.
	seedsPerWorld = 1000
	queryLimit    = 20 * time.Second
	maxFailures   = 5
)

// budgets are the query memories that each query runs with. 0 is the default, and the other
// leaves just the room to build the union of a world's graphs.
var budgets = []int64{0, 768 << 10}

func TestRandomQueries(t *testing.T) {
	postgres, err := sql.Open("pgx", pgserver.StartTest(t, "jit=off").URL()+"&default_query_exec_mode=exec")
	must(t, err)
	defer postgres.Close()
	if *onlySeed != 0 {
		checkWorld(t, postgres, *onlySeed, *onlySeed+1)
		return
	}
	for world := range uint64(testenv.Size(2, 12)) {
		first := (world + 1) * seedsPerWorld
		t.Run(fmt.Sprint(first), func(t *testing.T) { checkWorld(t, postgres, first, first+uint64(testenv.Size(400, seedsPerWorld))) })
	}
}

// checkWorld runs the seeds from first up to end.
func checkWorld(t *testing.T, postgres *sql.DB, first, end uint64) {
	number := first / seedsPerWorld
	r := rand.New(rand.NewPCG(number, 0))
	before := newWorld(r)
	after := before.changed(r, number%2 == 0)
	old, current := before.statements(), after.statements()
	var movable map[string]bool
	if number%3 == 2 {
		movable = current
	}

	dir := filepath.Join(cmp.Or(*keepDir, t.TempDir()), fmt.Sprint(number))
	must(t, os.MkdirAll(dir, 0o755))
	quads := filepath.Join(dir, "data.nq")
	must(t, os.WriteFile(quads, []byte(document(r, old, movable)), 0o644))
	merged, changed := sqlwork.Files(filepath.Join(dir, "merged")), sqlwork.Files(filepath.Join(dir, "changed"))
	must(t, product.Load(merged.Store(), quads))
	must(t, os.CopyFS(changed.Store(), os.DirFS(merged.Store())))
	must(t, product.ChangeUnmerged(changed.Store(), difference(old, current), difference(current, old)))

	t.Run("merged", func(t *testing.T) { checkStore(t, postgres, before, merged, first+first%2, end) })
	t.Run("changed", func(t *testing.T) { checkStore(t, postgres, after, changed, first|1, end) })
}

func checkStore(t *testing.T, postgres *sql.DB, w world, files sqlwork.Files, first, end uint64) {
	_, err := postgres.Exec(w.script())
	must(t, err)
	var dbs []*sql.DB
	for _, budget := range budgets {
		db, err := files.Open(budget)
		must(t, err)
		defer db.Close()
		dbs = append(dbs, db)
	}
	var asked, empty, failures int
	for seed := first; seed < end && failures < maxFailures; seed += 2 {
		s, want := draw(t.Context(), postgres, seed)
		if want.err != nil && (!s.mayFail || want.code() == "") {
			t.Errorf("seed %d: PostgreSQL: %v\n%s", seed, want.err, s.sql)
			failures++
			continue
		}
		if asked++; len(want.rows) == 0 {
			empty++
		}
		for i, db := range dbs {
			if err := ask(t.Context(), db, s).compare(want, s.ordered); err != nil {
				t.Errorf("seed %d, query memory %d: %v\n%s", seed, budgets[i], err, s.sql)
				failures++
				break
			}
		}
		if err := inOtherWays(t.Context(), dbs[0], s, want, seed); err != nil {
			t.Errorf("seed %d, %v\n%s", seed, err, s.sql)
			failures++
		}
	}
	t.Logf("%d of %d queries have no rows", empty, asked)
	if asked >= 100 && empty > asked/4 {
		t.Error("that is too many to test much")
	}
}

// inOtherWays asks with cramped limits, and without one rule or, for a seed on its own, without each.
func inOtherWays(ctx context.Context, db *sql.DB, s statement, want outcome, seed uint64) error {
	some := ways.WithoutEachRule(8)
	if *onlySeed == 0 {
		some = some[seed/2%uint64(len(some)):][:1]
	}
	for _, way := range append(some, ways.Cramped...) {
		renamed := s
		renamed.sql += " -- " + way.Name // which gets it a plan of its own
		restore := tuning.Set(way.Tuning)
		got := ask(ctx, db, renamed)
		restore()
		if err := got.compare(want, s.ordered); err != nil {
			return fmt.Errorf("%s: %w", way.Name, err)
		}
	}
	return nil
}

// draw tries again for a query that has rows, since those without tell less, and not so many
// that spilling them three at a time takes long.
func draw(ctx context.Context, postgres *sql.DB, seed uint64) (s statement, want outcome) {
	const maxRows = 50_000
	for attempt := uint64(0); ; attempt++ {
		s = newStatement(seed, attempt)
		want = ask(ctx, postgres, s)
		if n := len(want.rows); want.err != nil || n <= maxRows && (n > 0 || attempt >= 2) {
			return s, want
		}
	}
}

type outcome struct {
	rows []answer.Row
	err  error
}

func ask(ctx context.Context, db *sql.DB, s statement) outcome {
	ctx, cancel := context.WithTimeout(ctx, queryLimit)
	defer cancel()
	rows, err := answer.Read(db.QueryContext(ctx, s.sql))
	return outcome{rows, err}
}

// code is the SQLSTATE of an error.
func (o outcome) code() string {
	if ours, ok := errors.AsType[*driver.Error](o.err); ok {
		return ours.Code
	}
	if theirs, ok := errors.AsType[*pgconn.PgError](o.err); ok {
		return theirs.Code
	}
	return ""
}

func (o outcome) compare(want outcome, ordered bool) error {
	switch {
	case want.err == nil && o.err == nil:
		return answer.Compare(o.rows, want.rows, ordered)
	case want.err == nil:
		return o.err
	case o.code() != want.code():
		return fmt.Errorf("SQLSTATE %q, want %w", o.code(), want.err)
	}
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
