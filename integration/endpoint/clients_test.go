package endpoint

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/internal/auth"
)

func TestRDFLibAndSPARQLWrapper(t *testing.T) {
	// Debian's packages are for its own interpreter, not for whichever is first on the path.
	python := testenv.Program(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import rdflib, SPARQLWrapper").Run() != nil {
		testenv.Missing(t, "python3-rdflib and python3-sparqlwrapper are not installed")
	}
	users := filepath.Join(t.TempDir(), "users")
	if err := auth.Set(users, auth.User{Name: "writer"}, "secret"); err != nil {
		t.Fatal(err)
	}
	server := product.StartTest(t, "--http", "127.0.0.1:0", "--users", users)
	if output, err := exec.CommandContext(t.Context(), python, "testdata/clients.py", server.HTTP, "writer", "secret").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
