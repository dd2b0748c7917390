package sql_test

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// tester is what tests, benchmarks and property tests have in common.
type tester interface {
	Helper()
	Cleanup(func())
	Fatal(...any)
	Fatalf(string, ...any)
}

var background = context.Background()

const prologue = `@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .` + "\n"

type fixture struct {
	t      tester
	store  *store.Store
	engine *sql.Engine
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newFixture(t tester, opts sql.Options) *fixture {
	return fixtureOn(t, must(store.OpenMemory(store.Options{})), opts)
}

func fixtureOn(t tester, st *store.Store, opts sql.Options) *fixture {
	t.Cleanup(func() { st.Close() })
	return &fixture{t, st, must(sql.NewEngine(st, opts))}
}

type client struct {
	*sql.Session
	t tester
}

func (f *fixture) connect(opts sql.SessionOptions) client {
	s := must(f.engine.NewSession(opts))
	f.t.Cleanup(s.Close)
	return client{s, f.t}
}

func (f *fixture) session() client { return f.connect(sql.SessionOptions{}) }

func (c client) load(trig string) {
	c.t.Helper()
	if _, err := c.Load(background, strings.NewReader(prologue+trig), sql.LoadOptions{Format: "trig"}); err != nil {
		c.t.Fatal(err)
	}
}

func named(args ...driver.Value) []driver.NamedValue {
	values := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		values[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return values
}

// readRows returns each row as its cells' texts between bars, and closes the result.
func readRows(r *sql.Result, err error) ([]string, error) {
	if err != nil {
		return nil, err
	}
	var rows []string
	for r.Next() {
		cells := make([]string, len(r.Columns()))
		for i := range cells {
			text, null, err := r.AppendText(nil, i)
			if err != nil {
				return rows, r.Close()
			}
			if cells[i] = string(text); null {
				cells[i] = "NULL"
			}
		}
		rows = append(rows, strings.Join(cells, " | "))
	}
	return rows, r.Close()
}

func (c client) try(text string, args ...driver.Value) ([]string, error) {
	return readRows(c.Query(background, text, named(args...)))
}

func (c client) rows(text string, args ...driver.Value) []string {
	c.t.Helper()
	rows, err := c.try(text, args...)
	if err != nil {
		c.t.Fatalf("%s: %s", text, describe(err, text))
	}
	return rows
}

// expect compares a query's rows, joined by semicolons, with want.
func (c client) expect(want, text string, args ...driver.Value) {
	c.t.Helper()
	if got := strings.Join(c.rows(text, args...), "; "); got != want {
		c.t.Fatalf("%s\n got %s\nwant %s", text, got, want)
	}
}

func (c client) expectError(code sqlerr.Code, text string, args ...driver.Value) {
	c.t.Helper()
	_, err := c.try(text, args...)
	expectCode(c.t, err, code)
}

func expectCode(t tester, err error, code sqlerr.Code) {
	t.Helper()
	if sqlerr.CodeOf(err) != code {
		t.Fatalf("got %s, want code %q", describe(err, ""), code)
	}
}

// describe shows an error with the text that its position points at.
func describe(err error, text string) string {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return fmt.Sprint(err)
	}
	lines := []string{fmt.Sprintf("ERROR %s: %s", e.Code, e.Message), e.Detail}
	if e.Position > 0 && e.Position <= len(text)+1 {
		rest, _, _ := strings.Cut(text[e.Position-1:], "\n")
		lines = append(lines, fmt.Sprintf("at: %.24s", rest))
	}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}
