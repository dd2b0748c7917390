// Package workloads checks the answers of the WatDiv, vocabulary and SQL
// workloads, on stores that the command line loaded.
package workloads

import (
	"database/sql"
	"encoding/csv"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	_ "github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

func TestWatDiv(t *testing.T) {
	for _, scale := range []int{10, 100} {
		t.Run(fmt.Sprint(scale), func(t *testing.T) {
			check(t, fmt.Sprintf("watdiv/workload-%d.jsonl", scale), fmt.Sprintf("watdiv/watdiv-%d.nt.zst", scale))
		})
	}
}

func TestVocabularies(t *testing.T) {
	check(t, "real/workload.jsonl", "real/dbo.nq.gz", "real/schema.nq.gz", "real/unit.nq.gz")
}

// errata has the right answers in place of wrong published ones, by digest.
var errata = map[string]workload.Query{
	// The vocabulary query "numeric" lacks the 66 units whose multiplier is a valid
	// xsd:decimal of more than 18 places, such as 20441.74802800855438177219198338411,
	// as its oracle could not compare those. This answer is from Python's decimal module.
	"b7584e57a64d5552": {Rows: 333, Digest: "3810a9e78ac3ff08"},
}

func check(t *testing.T, name string, files ...string) {
	for i, file := range files {
		files[i] = testenv.Data(t, file)
	}
	queries, err := workload.Read(name)
	if err != nil || len(queries) == 0 {
		t.Fatalf("%d queries: %v", len(queries), err)
	}
	for i, q := range queries {
		if right, wrong := errata[q.Digest]; wrong {
			queries[i].Rows, queries[i].Digest = right.Rows, right.Digest
		}
	}
	dir := product.LoadTest(t, files...)

	t.Run("driver", func(t *testing.T) {
		db, err := sql.Open("tpgwire", dir)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		for _, q := range queries {
			if err := q.VerifyRows(db.Query(q.Statement())); err != nil {
				t.Error(err)
			}
		}
	})
	t.Run("psql", func(t *testing.T) {
		psql := testenv.Program(t, "psql")
		server := product.StartTest(t, "--db", dir)
		for _, q := range queries {
			if err := verifyWithPsql(psql, server.URL(), q); err != nil {
				t.Error(err)
			}
		}
	})
}

func verifyWithPsql(psql, url string, q workload.Query) error {
	var problems strings.Builder
	cmd := exec.Command(psql, "--no-psqlrc", "--csv", "--tuples-only", "--command", q.Statement(), url)
	cmd.Stderr = &problems
	out, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("%s: %w: %s", q.Name, err, &problems)
	}
	rows, err := csv.NewReader(strings.NewReader(string(out))).ReadAll()
	if err != nil {
		return fmt.Errorf("%s: %w", q.Name, err)
	}
	var bag workload.Bag
	for _, row := range rows {
		bag.Add(row)
	}
	return q.Verify(bag)
}
