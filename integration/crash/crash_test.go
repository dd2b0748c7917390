package crash

import (
	"context"
	"encoding/csv"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startWriting runs the writers until the server goes. Wait then returns.
func startWriting(t *testing.T, server *product.Server, writers []*writer) (wait func()) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	var group sync.WaitGroup
	for _, w := range writers {
		conn, err := pgx.Connect(ctx, server.URL())
		check(t, err)
		group.Go(func() {
			defer conn.Close(ctx)
			for {
				err := w.send(w, ctx, conn, w.acknowledged.Load()+1)
				if err == nil {
					w.acknowledged.Add(1)
					continue
				}
				refusal, ok := errors.AsType[*pgconn.PgError](err)
				if ok && refusal.Code == "40001" && w.mayConflict {
					continue
				}
				if ok {
					t.Errorf("writer %s: %v", w.name, err)
				}
				return
			}
		})
	}
	return func() {
		group.Wait()
		cancel()
	}
}

func acknowledged(writers []*writer) []int64 {
	numbers := make([]int64, len(writers))
	for i, w := range writers {
		numbers[i] = w.acknowledged.Load()
	}
	return numbers
}

// awaitCommits returns when each writer has committed once more.
func awaitCommits(t *testing.T, writers []*writer) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for i, before := range acknowledged(writers) {
		for writers[i].acknowledged.Load() == before {
			if t.Failed() || time.Now().After(deadline) {
				t.Fatalf("writer %s commits nothing", writers[i].name)
			}
			time.Sleep(time.Millisecond)
		}
	}
}

const countBatches = "SELECT s, n FROM sparql($$ SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s $$)"

// batchesInFolder reads a store without a server, and checks it.
func batchesInFolder(t *testing.T, dir string) map[string]int64 {
	t.Helper()
	_, err := product.Run("check", "--db", dir)
	check(t, err)
	text, err := product.Run("query", "--db", dir, "--format", "csv", countBatches)
	check(t, err)
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	check(t, err)
	sizes := map[string]int64{}
	for _, row := range rows[1:] {
		sizes[row[0]], err = strconv.ParseInt(row[1], 10, 64)
		check(t, err)
	}
	return sizes
}

func batchesInServer(t *testing.T, server *product.Server) map[string]int64 {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), server.URL())
	check(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), countBatches)
	sizes := map[string]int64{}
	var subject string
	var size int64
	_, err = pgx.ForEachRow(rows, []any{&subject, &size}, func() error { sizes[subject] = size; return nil })
	check(t, err)
	return sizes
}

func TestKill(t *testing.T) { killRounds(t, 4) }

func TestKillHundredTimes(t *testing.T) {
	testenv.Long(t)
	killRounds(t, 100)
}

func killRounds(t *testing.T, rounds int) {
	dir, writers := t.TempDir(), newWriters()
	random := rand.New(rand.NewPCG(1, 1))
	building, unacknowledged := 0, int64(0)
	for round := 0; ; round++ {
		server := product.StartTest(t, "--db", dir)
		sizes := batchesInServer(t, server)
		for _, w := range writers {
			// The transaction that was under way may have been committed too.
			last := w.acknowledged.Load()
			found, err := w.find(sizes, last, last+1)
			if err != nil {
				t.Fatalf("after %d kills: %v", round, err)
			}
			unacknowledged += found - last
			w.acknowledged.Store(found)
		}
		if round == rounds {
			break
		}
		// A load leaves no delta, so merges need rounds without loads.
		active := writers[:len(writers)-round%2]
		wait := startWriting(t, server, active)
		awaitCommits(t, active)
		time.Sleep(time.Duration(random.IntN(300)) * time.Millisecond)
		if round%4 >= 2 {
			awaitBuild(dir)
			time.Sleep(time.Duration(random.IntN(4000)) * time.Microsecond)
		}
		server.Kill()
		if wait(); isBuilding(dir) {
			building++
		}
		_, err := product.Run("check", "--db", dir)
		check(t, err)
	}
	t.Logf("%d kills, %d of them in a merge or load; commits by writer: %v, of which %d were durable but unacknowledged",
		rounds, building, acknowledged(writers), unacknowledged)
}

// isBuilding reports whether the folder has a second main partition.
func isBuilding(dir string) bool {
	names, _ := filepath.Glob(filepath.Join(dir, "*.terms"))
	return len(names) > 1
}

func awaitBuild(dir string) {
	for deadline := time.Now().Add(3 * time.Second); !isBuilding(dir) && time.Now().Before(deadline); {
		time.Sleep(200 * time.Microsecond)
	}
}

func TestOtherProcessesBesideTheServer(t *testing.T) {
	dir, writers := t.TempDir(), newWriters()
	server := product.StartTest(t, "--db", dir)
	defer startWriting(t, server, writers)()
	defer server.Kill()

	for range 2 {
		awaitCommits(t, writers)
		backup, before := t.TempDir(), acknowledged(writers)
		_, err := product.Run("backup", "--db", dir, backup)
		check(t, err)
		for _, sizes := range []map[string]int64{batchesInFolder(t, backup), batchesInFolder(t, dir)} {
			for i, w := range writers {
				_, err := w.find(sizes, before[i], w.acknowledged.Load()+1)
				check(t, err)
			}
		}
	}

	file := filepath.Join(t.TempDir(), "more.nt")
	check(t, os.WriteFile(file, []byte("<x:s> <x:p> <x:o> .\n"), 0o644))
	err := product.Load(dir, file)
	for _, want := range []string{"process " + strconv.Itoa(server.PID()), server.Addr(), `\copy quads`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("a second writer's error lacks %q: %v", want, err)
		}
	}
}
