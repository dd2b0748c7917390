package faults

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

type fault struct {
	Name, Format, Data, Update, SPARQL string
	// Contexts maps an IRI to its document.
	Contexts map[string]string
	Want     [][]string
	Warns    bool
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSPARQLFaults(t *testing.T) {
	lines, err := os.ReadFile(testenv.Data(t, "faults/sparql.jsonl"))
	check(t, err)
	for line := range strings.Lines(string(lines)) {
		var f fault
		check(t, json.Unmarshal([]byte(line), &f))
		t.Run(f.Name, f.run)
	}
}

func (f fault) serve(t *testing.T) *product.Server {
	dir := t.TempDir()
	write := func(name, text string) string {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return filepath.Join(dir, name)
	}
	args := []string{write("data."+f.Format, f.Data)}
	for iri, document := range f.Contexts {
		args = append(args, "--context", iri+"="+write(fmt.Sprint("context", len(args)), document))
	}
	return product.StartTest(t, args...)
}

func (f fault) run(t *testing.T) {
	config, err := pgconn.ParseConfig(f.serve(t).URL())
	check(t, err)
	var warnings []string
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { warnings = append(warnings, n.Severity+": "+n.Message) }
	conn, err := pgconn.ConnectConfig(t.Context(), config)
	check(t, err)
	defer conn.Close(t.Context())
	if f.Update != "" {
		check(t, conn.Exec(t.Context(), "SELECT sparql_update($text$"+f.Update+"$text$)").Close())
	}
	results, err := conn.Exec(t.Context(), "SELECT * FROM sparql($text$"+f.SPARQL+"$text$)").ReadAll()
	check(t, err)
	var got, want []string
	for _, row := range results[0].Rows {
		got = append(got, fmt.Sprintf("%q", row))
	}
	for _, row := range f.Want {
		want = append(want, fmt.Sprintf("%q", row))
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
	if f.Warns != (len(warnings) > 0) || f.Warns && !strings.HasPrefix(warnings[0], "WARNING") {
		t.Errorf("the warnings are %q", warnings)
	}
}
