package docs

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	sparqlsyntax "github.com/tpgwire/tpgwire/internal/sparql/syntax"
)

// reader follows one page, as a person at a terminal would.
type reader struct {
	root   string
	server *product.Server
}

func newReader(t *testing.T, root string) *reader {
	binary, err := product.Binary()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Chdir(t.TempDir())
	if err := os.CopyFS("examples", os.DirFS(filepath.Join(root, "examples"))); err != nil {
		t.Fatal(err)
	}
	r := &reader{root: root}
	t.Cleanup(func() { r.stopServer(t) })
	return r
}

func (r *reader) stopServer(t *testing.T) {
	if r.server != nil {
		if err := r.server.Stop(); err != nil {
			t.Error(err)
		}
		r.server = nil
	}
}

var addressFlag = regexp.MustCompile(`--(listen|http)[ =]\S+`)

// serve replaces the page's server.
func (r *reader) serve(t *testing.T, arguments string) {
	r.stopServer(t)
	var err error
	arguments = "--http 127.0.0.1:0 " + addressFlag.ReplaceAllString(arguments, "")
	if r.server, err = product.Start(strings.Fields(arguments)...); err != nil {
		t.Fatal(err)
	}
}

func (r *reader) needServer(t *testing.T) *product.Server {
	if r.server == nil {
		r.serve(t, "examples/planets.ttl")
	}
	return r.server
}

var defaultPort = regexp.MustCompile(`\b(5433|7878)\b`)

// withPorts points an example at the page's server, and never at the user's own.
func (r *reader) withPorts(t *testing.T, text string) string {
	return defaultPort.ReplaceAllStringFunc(text, func(port string) string {
		address := r.needServer(t).Addr()
		if port == "7878" {
			address = strings.TrimPrefix(r.server.HTTP, "http://")
		}
		_, port, _ = net.SplitHostPort(address)
		return port
	})
}

// output runs a program, in the page's folder unless dir is set.
func output(t *testing.T, dir, input, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stdin, cmd.Stderr, cmd.WaitDelay = dir, strings.NewReader(input), &stderr, time.Second
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", filepath.Base(program), err, &stderr)
	}
	return string(out)
}

var serveLine = regexp.MustCompile(`(?m)^tpgwire serve([^&#\n]*).*$`)

// strictClients makes a failed request fail the script, and keeps the user's
// own settings out.
const strictClients = `curl() { command curl -q -sS --fail-with-body --noproxy '*' "$@"; }
psql() { command psql -X -v ON_ERROR_STOP=1 "$@"; }
`

func (r *reader) shell(t *testing.T, script string) {
	for _, client := range []string{"curl", "psql"} {
		if strings.Contains(script, client+" ") {
			testenv.Program(t, client)
		}
	}
	servers := serveLine.FindAllStringSubmatch(script, -1)
	for i, part := range serveLine.Split(script, -1) {
		output(t, "", "", testenv.Program(t, "bash"), "-e", "-o", "pipefail", "-c", strictClients+r.withPorts(t, part))
		if i < len(servers) {
			r.serve(t, servers[i][1])
		}
	}
}

func (r *reader) psql(t *testing.T, script string) string {
	return output(t, "", script, testenv.Program(t, "psql"), "-XqAt", "-F", " | ", "-v", "ON_ERROR_STOP=1", "-d", r.needServer(t).URL())
}

func (r *reader) sql(t *testing.T, text string) {
	const separator = "end of statement\n"
	var script strings.Builder
	var want []string // for each statement, its rows if the page gives them
	afterStatement := false
	for line := range strings.Lines(text) {
		if row, isComment := strings.CutPrefix(line, "-- "); isComment && afterStatement {
			want[len(want)-1] += row
			continue
		}
		script.WriteString(line)
		if afterStatement = strings.HasSuffix(line, ";\n") && strings.Count(script.String(), "$$")%2 == 0; afterStatement {
			script.WriteString(`\echo ` + separator)
			want = append(want, "")
		}
	}
	got := strings.Split(r.psql(t, script.String()), separator)
	if len(got) != len(want)+1 {
		t.Fatalf("%d statements gave %q", len(want), got)
	}
	for i := range want {
		if want[i] != "" && got[i] != want[i] {
			t.Errorf("statement %d gives\n%sbut the page says\n%s", i+1, got[i], want[i])
		}
	}
}

func (r *reader) sparql(t *testing.T, text string) {
	call := "SELECT * FROM sparql"
	if sparqlsyntax.IsUpdate(text) {
		call = "SELECT sparql_update"
	}
	r.psql(t, call+"($example$"+text+"$example$)")
}

var printedLine = regexp.MustCompile(`(?m)fmt\.Print.*\) // (.*)$`)

func (r *reader) program(t *testing.T, source string) {
	dir := t.TempDir()
	file, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "example")
	if err := os.WriteFile(file, []byte(r.withPorts(t, source)), 0o644); err != nil {
		t.Fatal(err)
	}
	output(t, r.root, "", testenv.Program(t, "go"), "build", "-o", binary, file)
	got := output(t, "", "", binary)
	for _, want := range printedLine.FindAllStringSubmatch(source, -1) {
		if !strings.Contains("\n"+got, "\n"+want[1]+"\n") {
			t.Errorf("the program prints\n%sbut the page says %s", got, want[1])
		}
	}
}
