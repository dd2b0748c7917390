package layers

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

const module = "github.com/tpgwire/tpgwire/"

// layers run from the bottom up. A folder stands for all packages in and below
// it that are not listed themselves. They may import each other and the layers
// beneath, but not their neighbours.
var layers = [][]string{
	{"internal/blockfile", "internal/budget", "internal/checked", "internal/labelrule", "internal/vfs", "internal/auth", "internal/tuning", "internal/warning", "internal/regex"},
	{"internal/sqlerr"},
	{"hypertrie", "dict", "internal/rdf", "internal/value"},
	{"einsum", "internal/store"},
	{"internal/column"},
	{"internal/operator"},
	{"internal/sparql"},
	{"internal/sql/cache"},
	{"internal/sql/syntax", "internal/sql/fault", "internal/sql/lock"},
	{"internal/sql/function", "internal/sql/settings", "internal/sql/schema"},
	{"internal/sql/catalog", "internal/sql/copyformat"},
	{"internal/sql/query"},
	{"internal/sql/graph", "internal/sql/metadata"},
	{"internal/sql/table"},
	{"internal/sql/planning", "internal/sql/transaction", "internal/sql/define"},
	{"internal/sql/stream"},
	{"internal/sql/command"},
	{"internal/sql"},
	{"internal/database"},
	{"driver", "wire", "internal/endpoint"},
	{"cmd", "examples"},
}

// forbidden lists what a folder must not link, even indirectly.
var forbidden = map[string][]string{
	"einsum": {module + "internal/rdf"},
	"driver": {
		module + "internal/auth", "github.com/jackc", "github.com/xdg-go", "github.com/prometheus",
		"github.com/alecthomas/kong", "github.com/schollz", "golang.org/x/term",
	},
	"internal/sql":       {module + "internal/sparql/remote"},
	"internal/sql/query": {module + "internal/rdf", module + "internal/store"},
}

type goPackage struct {
	ImportPath, Dir, Name, Doc         string
	GoFiles, TestGoFiles, XTestGoFiles []string
	Imports, Deps                      []string
}

func (p goPackage) folder() string { return strings.TrimPrefix(p.ImportPath, module) }

// list returns the packages of the module in a folder of the repository.
func list(t *testing.T, folder string) (packages []goPackage) {
	t.Helper()
	root, err := testenv.Root()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "go", "list", "-json", "./...")
	cmd.Dir, cmd.Stderr = filepath.Join(root, folder), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p goPackage
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		// The test cache knows only of the files that this process looks at.
		for _, name := range append(p.GoFiles, ".", "..") {
			if _, err := os.Stat(filepath.Join(p.Dir, name)); err != nil {
				t.Fatal(err)
			}
		}
		packages = append(packages, p)
	}
	return packages
}

func within(name, folder string) bool { return strings.HasPrefix(name+"/", folder+"/") }

// place returns the layer and the entry in it that a package belongs to.
func place(name string) (layer int, folder string) {
	for ; name != "."; name = path.Dir(name) {
		if layer := slices.IndexFunc(layers, func(l []string) bool { return slices.Contains(l, name) }); layer >= 0 {
			return layer, name
		}
	}
	return -1, ""
}

func TestImportsPointDown(t *testing.T) {
	for _, p := range list(t, ".") {
		layer, folder := place(p.folder())
		if layer < 0 || folder == "internal/sql" && p.folder() != folder {
			t.Errorf("%s is in no layer", p.folder())
			continue
		}
		for _, imported := range p.Imports {
			if name, ours := strings.CutPrefix(imported, module); ours {
				if otherLayer, otherFolder := place(name); otherFolder != folder && otherLayer >= layer {
					t.Errorf("%s imports %s, which is not below it", p.folder(), name)
				}
			}
		}
		for folder, banned := range forbidden {
			for _, dependency := range p.Deps {
				if within(p.folder(), folder) && slices.ContainsFunc(banned, func(b string) bool { return within(dependency, b) }) {
					t.Errorf("%s links %s", p.folder(), dependency)
				}
			}
		}
	}
}

func TestPackagesAreDocumented(t *testing.T) {
	for _, p := range append(list(t, "."), list(t, "integration")...) {
		if p.Doc == "" && len(p.GoFiles) > 0 {
			t.Errorf("%s has no doc comment", p.folder())
		}
		public := p.Name != "main" && !strings.Contains(p.folder(), "/")
		if public && !hasRunnableExample(t, p) {
			t.Errorf("%s is public and has no example with its output", p.folder())
		}
	}
}

func hasRunnableExample(t *testing.T, p goPackage) bool {
	return slices.ContainsFunc(slices.Concat(p.TestGoFiles, p.XTestGoFiles), func(name string) bool {
		source, err := os.ReadFile(filepath.Join(p.Dir, name))
		if err != nil {
			t.Fatal(err)
		}
		_, example, _ := strings.Cut(string(source), "\nfunc Example")
		return strings.Contains(example, "// Output:") || strings.Contains(example, "// Unordered output:")
	})
}
