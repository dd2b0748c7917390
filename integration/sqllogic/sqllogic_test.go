package sqllogic

import (
	"cmp"
	"context"
	"crypto/md5"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	_ "github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/ways"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

const (
	queryLimit  = 10 * time.Second
	maxFailures = 5
)

func TestFiles(t *testing.T) {
	// Each query comes in several orders in a row, so a stride is a prime.
	for _, file := range []struct {
		name   string
		stride int
	}{{"select1", 1}, {"select2", 1}, {"select3", 1}, {"select4", 7}, {"select5", 7}} {
		t.Run(file.name, func(t *testing.T) { runFile(t, file.name, testenv.Size(file.stride, 1)) })
	}
}

func TestFilesInOtherWays(t *testing.T) {
	ways.Each(t, ways.All(), func(t *testing.T) {
		for _, name := range []string{"select1", "select2", "select3", "select4", "select5"} {
			// Without their order, or without their conditions, the large joins never end.
			if off := tuning.Current().Without; name < "select4" || off != "order joins" && off != "push conditions" && off != "join methods" {
				t.Run(name, func(t *testing.T) { runFile(t, name, testenv.Size(101, 7)) })
			}
		}
	})
}

func runFile(t *testing.T, name string, stride int) {
	s, err := readScript(testenv.Data(t, "sql/"+name+".test.gz"))
	if err != nil || len(s.queries) == 0 {
		t.Fatalf("no queries: %v", err)
	}
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	// With a merge half way, rows are read from main and from the delta.
	for _, statement := range slices.Insert(s.statements, len(s.statements)/2, "VACUUM") {
		if _, err := db.Exec(statement); err != nil {
			t.Fatal(statement, err)
		}
	}
	for i, failures := 0, 0; i < len(s.queries) && failures < maxFailures; i += stride {
		q := s.queries[i]
		if err := q.check(t.Context(), db); err != nil {
			t.Errorf("line %d: %v\n%s", q.line, err, q.sql)
			failures++
		}
	}
}

func (q query) check(ctx context.Context, db *sql.DB) error {
	rows, err := q.run(ctx, db)
	if err != nil {
		return err
	}
	if q.sortMode == "rowsort" {
		slices.SortFunc(rows, slices.Compare)
	}
	got := slices.Concat(rows...)
	if q.sortMode == "valuesort" {
		slices.Sort(got)
	}
	if len(q.want) == 1 && strings.Contains(q.want[0], " values hashing to ") {
		got = []string{fmt.Sprintf("%d values hashing to %x", len(got), md5.Sum([]byte(strings.Join(got, "\n")+"\n")))}
	}
	if !slices.Equal(got, q.want) {
		return fmt.Errorf("got %q, want %q", got, q.want)
	}
	return nil
}

func (q query) run(ctx context.Context, db *sql.DB) (all [][]string, _ error) {
	ctx, cancel := context.WithTimeout(ctx, queryLimit)
	defer cancel()
	rows, err := db.QueryContext(ctx, q.sql)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			if row[i] = cmp.Or(cell.String, "(empty)"); !cell.Valid {
				row[i] = "NULL"
			}
		}
		all = append(all, row)
	}
	return all, rows.Err()
}
