package clients

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/internal/auth/testcert"
)

const (
	user     = "analyst"
	password = "correct horse"
	planets  = "../../examples/planets.ttl"
)

// server serves RDF under the views of testdata/views.sql.
type server struct {
	*product.Server
	certFile string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func serve(t *testing.T, file string) server {
	t.Helper()
	store, dir := product.LoadTest(t, file), t.TempDir()
	_, err := product.Run("query", "--db", store, read(t, "testdata/views.sql"))
	must(t, err)
	users := filepath.Join(dir, "users")
	_, err = product.RunWithInput(password, "user", "add", "--users", users, user)
	must(t, err)
	certFile, keyFile, err := testcert.Write(dir)
	must(t, err)
	return server{product.StartTest(t, "--db", store, "--users", users, "--tls-cert", certFile, "--tls-key", keyFile), certFile}
}

// dsn is a connection string for the Go clients.
func (s server) dsn() string {
	return fmt.Sprintf("host=%s port=%d user=%s password='%s' dbname=graph sslmode=verify-full sslrootcert='%s'",
		s.Host, s.Port, user, password, s.certFile)
}

// environment points other clients at the server.
func (s server) environment() []string {
	return []string{
		"PGHOST=" + s.Host, "PGPORT=" + strconv.Itoa(s.Port), "PGDATABASE=graph", "PGUSER=" + user, "PGPASSWORD=" + password,
		"PGSSLMODE=verify-full", "PGSSLROOTCERT=" + s.certFile, "NODE_EXTRA_CA_CERTS=" + s.certFile,
	}
}

// run returns all that a client printed. The client sees none of the PG*
// variables of this process, which could send it to another server.
func run(t *testing.T, environment []string, program string, args ...string) (string, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, testenv.Program(t, program), args...)
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "PG") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	cmd.Env = append(append(cmd.Env, "LC_ALL=C.UTF-8", "TZ=UTC"), environment...)
	output, err := cmd.CombinedOutput()
	return string(output), err
}
