package clients

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// The clients in other languages run a script of testdata, which makes its own
// checks and prints "ok" at its end.

// python is Debian's, which alone sees Debian's modules.
const python = "/usr/bin/python3"

func runScript(t *testing.T, environment []string, program string, args ...string) {
	t.Helper()
	s := serve(t, planets)
	output, err := run(t, append(s.environment(), environment...), program, args...)
	if err != nil || !strings.HasSuffix(output, "ok\n") {
		t.Errorf("%v\n%s\nserver log:\n%s", err, output, s.Log())
	}
}

func need(t *testing.T, pattern, name string) {
	t.Helper()
	if found, _ := filepath.Glob(pattern); found == nil {
		testenv.Missing(t, name+" is not installed; run .ci/install-clients")
	}
}

func runPython(t *testing.T, script string, modules ...string) {
	t.Helper()
	for _, module := range modules {
		need(t, "/usr/lib/python3/dist-packages/"+module, "Python's "+module)
	}
	runScript(t, nil, python, "-B", filepath.Join("testdata", script))
}

func TestJDBC(t *testing.T) {
	t.Parallel()
	const jar = "/usr/share/java/postgresql.jar"
	need(t, jar, "pgJDBC")
	testenv.Program(t, "javac")
	runScript(t, nil, "java", "-XX:TieredStopAtLevel=1", "-cp", jar, "testdata/UseJDBC.java")
}

func TestPsycopg2(t *testing.T) {
	t.Parallel()
	runPython(t, "use_psycopg2.py", "psycopg2")
}

func TestPsycopg3(t *testing.T) {
	t.Parallel()
	runPython(t, "use_psycopg3.py", "psycopg")
}

func TestAsyncpg(t *testing.T) {
	t.Parallel()
	runPython(t, "use_asyncpg.py", "asyncpg")
}

func TestSQLAlchemyAndPandas(t *testing.T) {
	t.Parallel()
	runPython(t, "use_sqlalchemy.py", "sqlalchemy", "pandas", "psycopg2")
}

func TestODBC(t *testing.T) {
	t.Parallel()
	need(t, "/usr/lib/*/odbc/psqlodbcw.so", "psqlODBC")
	runPython(t, "use_odbc.py", "pyodbc*")
}

func TestNodePostgres(t *testing.T) {
	t.Parallel()
	cache, err := os.UserCacheDir()
	must(t, err)
	modules := filepath.Join(cache, "tpgwire", "node", "node_modules")
	need(t, filepath.Join(modules, "pg-cursor"), "node-postgres")
	runScript(t, []string{"NODE_PATH=" + modules}, "node", "testdata/use_pg.js")
}
