package sql_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql"
)

// TestManual runs the examples of the manual, whose comments are their rows.
func TestManual(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	c.load(string(must(os.ReadFile("../../examples/planets.ttl"))))
	blocks := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(must(os.ReadFile("../../docs/sql.md"))), -1)
	if len(blocks) == 0 {
		t.Fatal("no examples")
	}
	example := regexp.MustCompile(`(?s)(.*?;)\n((?:-- [^\n]*\n)*)`)
	for _, block := range blocks {
		for _, m := range example.FindAllStringSubmatch(block[1], -1) {
			c.expect(strings.ReplaceAll(strings.TrimSpace(strings.TrimPrefix(m[2], "-- ")), "\n-- ", "; "), m[1])
		}
	}
}
