package tools

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// python is Debian's, which alone sees Debian's modules.
const python = "/usr/bin/python3"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serve serves the planets, and at the end of the test reports each statement that failed.
func serve(t *testing.T, setup ...string) *product.Server {
	t.Helper()
	store := product.LoadTest(t, "../../examples/planets.ttl")
	for _, statement := range setup {
		_, err := product.Run("query", "--db", store, statement)
		must(t, err)
	}
	s := product.StartTest(t, "--db", store, "--log-level", "debug", "--log-format", "json")
	t.Cleanup(func() {
		statements := 0
		for line := range strings.Lines(s.Log()) {
			var entry struct{ Query, Error string }
			if json.Unmarshal([]byte(line), &entry) != nil || entry.Query == "" {
				continue
			}
			if statements++; entry.Error != "" {
				t.Errorf("%s, in:\n%s", entry.Error, entry.Query)
			}
		}
		if statements == 0 {
			t.Error("the log shows no statement")
		}
	})
	return s
}

func views(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../clients/testdata/views.sql")
	must(t, err)
	return string(text)
}

// run returns what a tool printed. The tool sees none of the PG* variables of this
// process, which could send it to another server.
func run(t *testing.T, s *product.Server, input, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, testenv.Program(t, program), args...)
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "PG") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	cmd.Env = append(cmd.Env, "LC_ALL=C.UTF-8", "TZ=UTC", "NODE_PATH="+nodeModules(t), "XDG_CONFIG_HOME="+t.TempDir(),
		"PGHOST=127.0.0.1", "PGPORT="+strconv.Itoa(s.Port), "PGDATABASE=graph", "PGUSER=analyst")
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", program, err, output, &stderr)
	}
	return string(output)
}

func nodeModules(t *testing.T) string {
	t.Helper()
	cache, err := os.UserCacheDir()
	must(t, err)
	return filepath.Join(cache, "tpgwire", "node", "node_modules")
}

// TestScripts runs the scripts of testdata. Each makes its own checks and prints "ok" at its end.
func TestScripts(t *testing.T) {
	runScripts(t, func(t *testing.T) *product.Server { return serve(t, views(t)) })
}

// The same checks hold on PostgreSQL with a copy of the tables and views, so they ask for nothing that only tpgwire does.
func TestScriptsOnPostgreSQL(t *testing.T) {
	testenv.Long(t)
	from := serve(t, views(t))
	script := run(t, from, "", "pg_dump", "--no-owner", "--no-acl", "-T", "moons", "-T", "planets", "-T", "probes") +
		"CREATE SCHEMA stored; CREATE FUNCTION public.sparql(query text) RETURNS SETOF record LANGUAGE sql AS 'SELECT 1';\n"
	for _, view := range []string{"moons", "planets", "probes"} {
		columns := run(t, from, "", "psql", "-XAtc", "SELECT string_agg(quote_ident(attname) || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = '"+view+"'::regclass")
		script += fmt.Sprintf("CREATE TABLE stored.%[1]s (%[2]s); CREATE VIEW public.%[1]s AS TABLE stored.%[1]s; GRANT SELECT ON public.%[1]s TO PUBLIC;\nCOPY stored.%[1]s FROM STDIN;\n%[3]s\\.\n",
			view, columns, psql(t, from, "COPY (TABLE "+view+") TO STDOUT"))
	}
	runScripts(t, func(t *testing.T) *product.Server {
		s := &product.Server{Port: pgserver.StartTest(t, "max_connections=200").Port}
		run(t, s, "CREATE ROLE analyst SUPERUSER LOGIN; CREATE DATABASE graph OWNER analyst;", "psql", "--no-psqlrc", "postgres", "postgres")
		psql(t, s, script)
		return s
	})
}

// tool is a script, with a pattern for the files of the library that it needs.
type tool struct{ script, installed string }

const (
	debian       = "/usr/lib/python3/dist-packages/"
	activeRecord = "/usr/share/rubygems-integration/all/gems/activerecord-*"
)

func runScript(t *testing.T, tool tool, start func(*testing.T) *product.Server) {
	if found, _ := filepath.Glob(tool.installed); found == nil {
		testenv.Missing(t, tool.installed+" is not installed; run .ci/install-clients")
	}
	program := map[string]string{".rb": "ruby", ".py": python, ".js": "node"}[filepath.Ext(tool.script)]
	if output := run(t, start(t), "", program, filepath.Join("testdata", tool.script)); !strings.HasSuffix(output, "ok\n") {
		t.Error(output)
	}
}

func runScripts(t *testing.T, start func(*testing.T) *product.Server) {
	node := func(name string) string { return filepath.Join(nodeModules(t), name) }
	for _, tool := range []tool{
		{"activerecord.rb", activeRecord},
		{"use_django.py", debian + "django"},
		{"use_pgcli.py", debian + "pgcli"},
		{"dbgate.js", node("dbgate-plugin-postgres")},
		{"knex.js", node("knex")},
		{"malloy.js", node("@malloydata/db-postgres")},
		{"pg_structure.js", node("pg-structure")},
		{"postgraphile.js", node("postgraphile")},
		{"postgres_meta.js", node("@supabase/postgres-meta")},
	} {
		t.Run(tool.script, func(t *testing.T) {
			t.Parallel()
			runScript(t, tool, start)
		})
	}
}
