package workloads

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/ways"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

// queryLimit is far more than any query needs with a sound plan.
const queryLimit = time.Minute

// smallMemory is a query memory that the larger joins, groups and sorts exceed.
var smallMemory = testenv.Size[int64](2<<20, 16<<20)

func TestTPCH(t *testing.T) {
	w, err := sqlwork.TPCH(testenv.Size(0.01, 0.1))
	must(t, err)
	checkGenerated(t, w)
}

func TestWarehouse(t *testing.T) { checkGenerated(t, sqlwork.Warehouse(testenv.Size(0.05, 1))) }

func TestDashboard(t *testing.T) {
	testenv.Data(t, "bsbm")
	w, err := sqlwork.Dashboard()
	must(t, err)
	files, err := w.Prepare(t.TempDir())
	must(t, err)
	t.Run("merged", func(t *testing.T) { checkStore(t, w, files, 0) })
	t.Run("spilling", func(t *testing.T) { checkStore(t, w, files, smallMemory) })
}

// DuckDB averages and divides in floats, so it is an oracle only for queries whose
// answers do not hang on that.
func TestWarehouseMeansTheSameToPostgreSQL(t *testing.T) {
	testenv.Long(t)
	w := sqlwork.Warehouse(0.05)
	files, err := w.Prepare(t.TempDir())
	must(t, err)
	oracle, err := tables.OpenReadOnly(files.Tables())
	must(t, err)
	defer oracle.Close()
	server := pgserver.StartTest(t, "jit=off")
	must(t, oracle.CopyTo(server.URL()))
	db, err := sql.Open("pgx", server.URL())
	must(t, err)
	defer db.Close()
	_, err = db.Exec("ANALYZE")
	must(t, err)
	checkAnswers(t, w, db, oracle)
}

func checkGenerated(t *testing.T, w sqlwork.Workload) {
	dir := t.TempDir()
	merged, err := w.Prepare(dir)
	must(t, err)
	changed, err := w.PrepareChanged(dir)
	must(t, err)
	t.Run("merged", func(t *testing.T) { checkStore(t, w, merged, 0) })
	t.Run("delta", func(t *testing.T) { checkStore(t, w, changed, 0) })
	t.Run("spilling", func(t *testing.T) { checkStore(t, w, merged, smallMemory) })
	ways.Each(t, []ways.Way{{Name: "small batches", Tuning: tuning.Tuning{BatchRows: 50, ParallelWork: 1, SpillBytes: 1 << 14}}},
		func(t *testing.T) { checkStore(t, w, changed, 0) })
}

func checkStore(t *testing.T, w sqlwork.Workload, files sqlwork.Files, queryMemory int64) {
	db, err := files.Open(queryMemory)
	must(t, err)
	defer db.Close()
	oracle, err := tables.OpenReadOnly(files.Tables())
	must(t, err)
	defer oracle.Close()
	checkAnswers(t, w, db, oracle)
}

func checkAnswers(t *testing.T, w sqlwork.Workload, db *sql.DB, oracle tables.DB) {
	if len(w.Queries) == 0 {
		t.Fatal("the workload has no queries")
	}
	for _, q := range w.Queries {
		t.Run(q.Name, func(t *testing.T) {
			want, err := answer.Read(oracle.Query(q.SQL))
			must(t, err)
			if len(want) == 0 {
				t.Fatal("DuckDB finds no rows, so the data is too small to test this")
			}
			ctx, cancel := context.WithTimeout(t.Context(), queryLimit)
			defer cancel()
			got, err := answer.Read(db.QueryContext(ctx, q.SQL))
			must(t, err)
			must(t, q.Check(got, want))
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
