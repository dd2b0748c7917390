// Package testenv finds what integration tests need from outside the
// repository. What is missing skips the test for a user and fails it in CI.
package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing ends a test that cannot run here, giving the reason.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Root returns the repository's top folder.
func Root() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "integration", "go.mod")); err == nil {
			return dir, nil
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", fmt.Errorf("the working directory is outside the tpgwire checkout")
		}
		dir = parent
	}
}

// DataPath returns the path of a file or folder of the outside test data.
func DataPath(name string) (string, error) {
	dir := os.Getenv("TPGWIRE_TESTDATA")
	if dir == "" {
		root, err := Root()
		if err != nil {
			return "", err
		}
		dir = filepath.Join(root, "..", "shared", "data")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("test data %s not found; set TPGWIRE_TESTDATA to its folder: %w", name, err)
	}
	return path, nil
}

// Data is DataPath for a test.
func Data(t testing.TB, name string) string {
	t.Helper()
	path, err := DataPath(name)
	if err != nil {
		Missing(t, err.Error())
	}
	return path
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not installed")
	}
	return path
}

// Long skips a test that takes minutes, unless TPGWIRE_LONG is set, as
// `make test-long` does.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("TPGWIRE_LONG") == "" {
		t.Skip("a long run; use `make test-long`")
	}
}

// Size chooses between a test's usual size and that of a long run.
func Size[T int | int64 | float64](usual, long T) T {
	if os.Getenv("TPGWIRE_LONG") != "" {
		return long
	}
	return usual
}
