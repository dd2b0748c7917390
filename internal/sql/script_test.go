package sql_test

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql"
)

var update = flag.Bool("update", false, "rewrite the scripts' expected output")

// TestScripts runs the files in testdata. Blank lines separate their cases. A case
// is SQL, then a line of four dashes, then the output; or one of these commands:
//
//	\session NAME   switches sessions; one whose name starts with "reader" is read-only
//	\load           loads the TriG that follows
//	\compact        merges the store's delta
//
// After a line \data, the rest of the SQL is the input of COPY. Each script must
// give the same output without the optimiser and pushdown.
func TestScripts(t *testing.T) {
	paths := slices.Concat(must(filepath.Glob("testdata/*.sql")), must(filepath.Glob("testdata/*/*.sql")))
	if len(paths) == 0 {
		t.Fatal("no scripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text := string(must(os.ReadFile(path)))
			got := runScript(t, text, nil)
			if *update {
				text = got
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			compareScripts(t, got, text)
			compareScripts(t, runScript(t, text, map[string]string{"enable_pushdown": "off", "enable_optimizer": "off"}), text)
		})
	}
}

func splitCases(text string) []string { return strings.Split(strings.TrimSuffix(text, "\n"), "\n\n") }

func compareScripts(t *testing.T, got, want string) {
	t.Helper()
	wanted := splitCases(want)
	for i, c := range splitCases(got) {
		if c != wanted[i] {
			t.Errorf("got:\n%s\n\nwant:\n%s", c, wanted[i])
		}
	}
}

type scriptRun struct {
	*fixture
	sessions map[string]client
	current  client
	output   []string
	copyData string
}

func runScript(t *testing.T, text string, settings map[string]string) string {
	run := &scriptRun{fixture: newFixture(t, sql.Options{Settings: settings}), sessions: map[string]client{}}
	run.switchTo("a")
	cases := splitCases(text)
	for i, c := range cases {
		input, _, _ := strings.Cut(c, "\n----")
		command, body, _ := strings.Cut(input, "\n")
		switch name, isSwitch := strings.CutPrefix(command, `\session `); {
		case isSwitch:
			run.switchTo(name)
			if body != "" {
				cases[i] = input + run.sql(body)
			}
		case command == `\load`:
			run.current.load(body)
		case command == `\compact`:
			if err := run.store.Compact(t.Context()); err != nil {
				t.Fatal(err)
			}
		default:
			cases[i] = input + run.sql(input)
		}
	}
	return strings.Join(cases, "\n\n") + "\n"
}

func (run *scriptRun) switchTo(name string) {
	if run.sessions[name].Session == nil {
		run.sessions[name] = run.connect(sql.SessionOptions{
			User:     name,
			ReadOnly: strings.HasPrefix(name, "reader"),
			CopyIn:   func(sql.CopyShape) (io.Reader, error) { return strings.NewReader(run.copyData), nil },
			Notice:   func(severity, code, message string) { run.print("%s %s: %s", severity, code, message) },
		})
	}
	run.current = run.sessions[name]
}

func (run *scriptRun) print(format string, args ...any) {
	run.output = append(run.output, fmt.Sprintf(format, args...))
}

func (run *scriptRun) sql(input string) string {
	run.output = []string{"", "----"}
	input, run.copyData, _ = strings.Cut(input, "\n\\data\n")
	if err := run.statements(input); err != nil {
		run.print("%s", describe(err, input))
	}
	if status := run.current.Status(); status != sql.Idle {
		run.print("(%c)", status)
	}
	return strings.Join(run.output, "\n")
}

func (run *scriptRun) statements(input string) error {
	script, err := run.current.Script(input)
	for err == nil {
		var r *sql.Result
		if r, err = script.Next(background); r == nil {
			break
		}
		if err = run.result(r); err == nil && (r.Columns() == nil || r.RowsAffected() == 0) {
			run.print("%s", r.AppendTag(nil))
		}
	}
	return err
}

func (run *scriptRun) result(r *sql.Result) error {
	if _, isCopy := r.CopyOut(); isCopy {
		for r.Next() {
			data, _ := r.AppendRow(nil) // Close reports the error
			run.print("%q", data)
		}
		return r.Close()
	}
	rows, err := readRows(r, nil)
	if columns := r.Columns(); columns != nil && err == nil {
		var header []string
		for _, c := range columns {
			header = append(header, c.Name+":"+c.TypeName)
		}
		run.print("[%s]", strings.Join(header, " | "))
	}
	for _, row := range rows {
		if row == "" {
			row = `""`
		}
		run.print("%s", row)
	}
	return err
}
