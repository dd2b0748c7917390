package postgres

import (
	"database/sql"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// notBuilt lists the kinds of case that are known to fail, by the start of their names.
var notBuilt = []string{"text-search"}

// TestFaults runs the cases that real tools and bug reports have shown, each in a session of its own on an empty store.
func TestFaults(t *testing.T) {
	lines, err := os.ReadFile(testenv.Data(t, "faults/sql.jsonl"))
	check(t, err)
	db, err := sql.Open("tpgwire", ":memory:")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	url, failing := serve(t, db), map[string]bool{}
	for line := range strings.Lines(string(lines)) {
		var c struct {
			Name, SQL string
			Want      [][]*string
		}
		check(t, json.Unmarshal([]byte(line), &c))
		t.Run(c.Name, func(t *testing.T) {
			got, err := lastRows(t, url, c.SQL)
			if err == nil && reflect.DeepEqual(got, c.Want) {
				return
			}
			if kind := c.Name[:strings.LastIndex(c.Name, "-")]; slices.Contains(notBuilt, kind) {
				failing[kind] = true
				t.Skip("not built")
			}
			rows, _ := json.Marshal(got)
			t.Errorf("got %s, %v\nfor %s", rows, err, line)
		})
	}
	for _, kind := range notBuilt {
		if !failing[kind] {
			t.Errorf("no case of %s fails; take it off the list", kind)
		}
	}
}

func lastRows(t *testing.T, url, text string) (rows [][]*string, _ error) {
	conn := connect(t, url)
	results, err := conn.Exec(t.Context(), text).ReadAll()
	if err != nil {
		return nil, err
	}
	for _, row := range results[len(results)-1].Rows {
		cells := make([]*string, len(row))
		for i, cell := range row {
			if cell != nil {
				cells[i] = new(string(cell))
			}
		}
		rows = append(rows, cells)
	}
	return rows, conn.Exec(t.Context(), "ROLLBACK").Close()
}
