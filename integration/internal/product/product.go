// Package product runs the real tpgwire program for tests and benchmarks.
package product

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// Binary returns the path of the program, built from this checkout.
func Binary() (string, error) { return build() }

// build keeps the binary in the checkout's cache, where the go command finds it
// up to date for every test package but the first.
var build = sync.OnceValues(func() (string, error) {
	root, err := testenv.Root()
	if err != nil {
		return "", err
	}
	path := filepath.Join(root, ".cache", "product", "tpgwire")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()
	cmd := exec.Command("go", "build", "-o", path, "./cmd/tpgwire")
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building tpgwire: %w\n%s", err, output)
	}
	return path, nil
})

// Command returns an unstarted run of the program, which takes none of its
// flags from this process's environment.
func Command(args ...string) (*exec.Cmd, error) {
	path, err := Binary()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(path, args...)
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "TPGWIRE_") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	return cmd, nil
}

// Run runs the program and returns its standard output. An error holds its standard error.
func Run(args ...string) (string, error) { return RunWithInput("", args...) }

// RunWithInput is Run with text on standard input.
func RunWithInput(input string, args ...string) (string, error) {
	cmd, err := Command(args...)
	if err != nil {
		return "", err
	}
	var stdout, stderr bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &stdout, &stderr
	if err := cmd.Run(); err != nil {
		return stdout.String(), fmt.Errorf("tpgwire %s: %w\n%s", strings.Join(args, " "), err, &stderr)
	}
	return stdout.String(), nil
}

// Load runs "tpgwire load" on the store in dir. The arguments are files and further flags.
func Load(dir string, args ...string) error {
	_, err := Run(append([]string{"load", "--db", dir}, args...)...)
	return err
}

// LoadTest is Load into a new store that ends with the test. It returns the folder.
func LoadTest(t testing.TB, args ...string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "store")
	if err := Load(dir, args...); err != nil {
		t.Fatal(err)
	}
	return dir
}
