package driver_test

import (
	"os"
	osexec "os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func goCommand(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := osexec.Command("go", args...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off"), &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(output)
}

func TestDriverLinksNeitherServerNorCommandLine(t *testing.T) {
	dependencies := goCommand(t, ".", "list", "-deps", ".")
	if !strings.Contains(dependencies, "tpgwire/internal/store\n") {
		t.Fatalf("these are not the driver's dependencies:\n%s", dependencies)
	}
	for _, unwanted := range []string{
		"tpgwire/wire", "tpgwire/internal/auth", "tpgwire/internal/endpoint",
		"jackc/pgx", "xdg-go/", "alecthomas/kong", "progressbar", "prometheus", "x/term", "runtime/cgo",
	} {
		if strings.Contains(dependencies, unwanted) {
			t.Errorf("the driver links %s", unwanted)
		}
	}
}

func TestAnotherModuleWithoutCgo(t *testing.T) {
	root, err := filepath.Abs("..")
	must(t, err)
	dir := t.TempDir()
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		return string(data)
	}
	// With the same requirements as this module, the build fetches nothing.
	const module = "github.com/tpgwire/tpgwire"
	goMod := strings.Replace(read("go.mod"), module, "example.org/moons", 1) +
		"require " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(root) + "\n"
	for name, content := range map[string]string{"go.mod": goMod, "go.sum": read("go.sum"), "main.go": read("examples/moons/main.go")} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	got := goCommand(t, dir, "run", "-trimpath", ".", filepath.Join(root, "examples", "planets.ttl"), "Neptune")
	if want := "Triton     1353.4 km\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
