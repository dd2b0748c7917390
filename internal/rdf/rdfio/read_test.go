package rdfio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"go.uber.org/goleak"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const rdfElement = `<r:RDF xmlns:r="` + rdf.RDFNamespace + `" xmlns="a:">`

// samples all hold sampleOutcome, and each has several lines.
var samples = map[string]string{
	"a.nt":     "# comment\n<a:s> <a:p> \"é😀\\n\uFFFD\" .\n",
	"a.ttl":    "# comment\n<a:s>\n<a:p> '''é😀\n\uFFFD''' .\n",
	"a.rdf":    rdfElement + "\n<r:Description r:about='a:s'><p>é😀\n\uFFFD</p></r:Description></r:RDF>\n",
	"a.jsonld": "{\"@id\": \"a:s\",\n\"a:p\": \"é😀\\n\uFFFD\"}\n",
}

const sampleOutcome = "<a:s> <a:p> \"é😀\\n\uFFFD\" .\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string { return must(e.NewEncoder().String(text)) }
}

func compressed[W io.WriteCloser](newWriter func(io.Writer) W) func(string) string {
	return func(text string) string {
		var buf bytes.Buffer
		w := newWriter(&buf)
		must(io.WriteString(w, text))
		must(0, w.Close())
		return buf.String()
	}
}

var compressors = map[string]func(string) string{
	"gzip": compressed(gzip.NewWriter),
	"xz":   compressed(func(w io.Writer) *xz.Writer { return must(xz.WriterConfig{DictCap: 4096}.NewWriter(w)) }),
	"zstd": compressed(func(w io.Writer) *zstd.Encoder { return must(zstd.NewWriter(w, zstd.WithWindowSize(1<<16))) }),
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	variants := map[string]func(string) string{
		"mark":            func(s string) string { return parse.BOM + s },
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"CR":              strings.NewReplacer("\n", "\r").Replace,
		"no last newline": strings.TrimSpace,
		"UTF-16LE":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE bare":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":        encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"gzip twice":      func(s string) string { return compressors["gzip"](compressors["gzip"](s)) },
	}
	for name, compress := range compressors {
		variants[name+" in two parts"] = func(s string) string { return compress(s[:5]) + compress(s[5:]) }
	}
	for name, text := range samples {
		for variant, change := range variants {
			for _, name := range []string{name, "unnamed"} {
				if got, _, _ := strings.Cut(describe(t, name, change(text), Options{}), "prefix"); got != sampleOutcome {
					t.Errorf("%s, %s: %s", name, variant, got)
				}
			}
		}
	}
}

func TestBzip2(t *testing.T) {
	// The standard library cannot write bzip2.
	const file = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x6f\x80\xc6\xa4\x00\x00\x05\x59\x80\x00\x10\x40\x01\x00\x15\x20\x00\xc8" +
		"\x00\x20\x00\x22\x3d\x40\x1a\x10\x03\x08\xb2\x70\x76\xad\xe4\x84\x78\xbb\x92\x29\xc2\x84\x83\x7c\x06\x35\x20"
	if got := describe(t, "a.nt.bz2", file, Options{}); got != "<a:s> <a:p> <a:o> .\n" {
		t.Error(got)
	}
}

func TestEncodings(t *testing.T) {
	line := func(text string) string { return "\n<a:s> <a:p> \"" + text + "\" .\n" }
	for _, c := range []struct {
		name, text string
		encoding   encoding.Encoding
	}{
		{"windows-1252", "Größe, 5 €", charmap.Windows1252},
		{"windows-1251", "Привет, мир", charmap.Windows1251},
		{"shift_jis", "こんにちは世界", japanese.ShiftJIS},
		{"windows-1252", "“Élève” – été à Orléans", charmap.Windows1252},
		{"shift_jis", "大阪", japanese.ShiftJIS},
		{"euc-kr", "대한민국 서울", korean.EUCKR},
		{"gb18030", "中华人民共和国", simplifiedchinese.GBK},
	} {
		file := encoded(c.encoding)(line(c.text))
		if got := describe(t, "a.ttl", file, Options{}); !strings.Contains(got, "line 2") || !strings.Contains(got, "--encoding "+c.name) {
			t.Errorf("%s, not named: %s", c.name, got)
		}
		if got := describe(t, "a.ttl", file, Options{Encoding: c.name}); got != line(c.text)[1:] {
			t.Errorf("%s: %s", c.name, got)
		}
	}
	loneSurrogate := strings.Replace(encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))(line("x")), "\x00x", "\xd8\x00", 1)
	for _, c := range [][3]string{
		{loneSurrogate, "", "line 2, column 14: the text is not valid UTF-16BE"},
		{line("\x81"), "windows-1252", "line 2, column 14: the text is not valid windows-1252"},
		{line(""), "klingon", `unknown encoding "klingon"`},
	} {
		if got := describe(t, "a.nt", c[0], Options{Encoding: c[1]}); !strings.Contains(got, c[2]) {
			t.Errorf("got %swant %s", got, c[2])
		}
	}
}

func numberedLines(n int, lineEnd string) []string {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = fmt.Sprintf("<a:s%d> <a:p> \"%d\" .%s", i/3, i, lineEnd)
	}
	return lines
}

func TestDamagedCompressionFails(t *testing.T) {
	text := strings.Join(numberedLines(5000, "\n"), "")
	for name, compress := range compressors {
		file := compress(text)
		flipped := []byte(file)
		flipped[len(file)/2] ^= 1
		for _, damaged := range []string{file[:len(file)/2], file[:len(file)-1], string(flipped)} {
			if got := describe(t, "a.nt", damaged, Options{Lenient: true}); !strings.HasPrefix(got, "error: a.nt: the "+name+" data") {
				t.Errorf("%s: %.200s", name, got)
			}
		}
	}
}

func TestWorkersAgreeOnLines(t *testing.T) {
	const n = 40_000
	broken := []int{1000, 17_000, 17_001, n}
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		lines := numberedLines(n, lineEnd)
		for _, line := range broken {
			lines[line-1] = "broken" + lineEnd
		}
		for _, c := range []struct {
			name    string
			workers int
		}{{"a.nt", 1}, {"a.nt", 4}, {"a.ttl", 4}} {
			counts := make([]int, c.workers)
			read := func(options Options) (Report, error) {
				sources := []Source{{c.name, strings.NewReader(strings.Join(lines, ""))}}
				return ReadKeys(t.Context(), sources, options, c.workers, func(worker int, batch []KeyQuad) error {
					counts[worker] += len(batch)
					return nil
				})
			}
			report, err := read(Options{Lenient: true})
			var got []int
			for _, problem := range report.Problems {
				got = append(got, problem.Err.Line)
			}
			if err != nil || !slices.Equal(got, broken) || report.Skipped != 4 || report.Statements != n-4 {
				t.Errorf("%v, %q: lines %v, %d statements, error %v", c, lineEnd, got, report.Statements, err)
			}
			_, err = read(Options{})
			if fault, ok := errors.AsType[*Error](err); !ok || fault.Line != broken[0] {
				t.Errorf("%v, %q: %v", c, lineEnd, err)
			}
		}
	}
}

func TestFailuresStopTheReading(t *testing.T) {
	text := strings.Join(numberedLines(40_000, "\n"), "")
	failure := errors.New("failure")
	ignore := func(int, []KeyQuad) error { return nil }
	for _, name := range []string{"a.nt", "a.ttl"} {
		source := func() []Source { return []Source{{name, strings.NewReader(text)}} }
		if _, err := ReadKeys(t.Context(), source(), Options{}, 2, func(int, []KeyQuad) error { return failure }); !errors.Is(err, failure) {
			t.Errorf("%s, failing sink: %v", name, err)
		}
		failing := io.MultiReader(strings.NewReader(text[:500_001]), iotest.ErrReader(failure))
		if _, err := ReadKeys(t.Context(), []Source{{name, failing}}, Options{Lenient: true}, 2, ignore); !errors.Is(err, failure) {
			t.Errorf("%s, failing reader: %v", name, err)
		}
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s: a worker's panic did not reach the caller", name)
				}
			}()
			_, _ = ReadKeys(t.Context(), source(), Options{}, 2, func(_ int, batch []KeyQuad) error {
				if slices.ContainsFunc(batch, func(q KeyQuad) bool { return string(q[2][1:]) == "20000" }) {
					panic(failure)
				}
				return nil
			})
		}()
		ctx, cancel := context.WithCancel(t.Context())
		report, err := ReadKeys(ctx, source(), Options{}, 2, func(int, []KeyQuad) error {
			cancel()
			return nil
		})
		if !errors.Is(err, context.Canceled) || report.Statements > 3000 {
			t.Errorf("%s, cancelled: %d statements, %v", name, report.Statements, err)
		}
	}
}

func TestBlankNodesAreScopedToTheirSource(t *testing.T) {
	nodes := map[rdf.Term]bool{}
	for range 2 {
		const text = "_:b1 <a:p> _:b1, [] ."
		sources := []Source{{"a.ttl", strings.NewReader(text)}, {"a.ttl", strings.NewReader(text)}}
		must(Read(t.Context(), sources, Options{}, func(q rdf.Quad) error {
			nodes[q.Subject], nodes[q.Object] = true, true
			return nil
		}))
	}
	if len(nodes) != 8 {
		t.Errorf("got %v", nodes)
	}
}

func TestGraphOptionLeavesNamedGraphs(t *testing.T) {
	got := describe(t, "a.trig", "<a:g> { <a:s> <a:p> 1 } <a:s> <a:p> <a:o> .", Options{Graph: rdf.NewIRI("a:given")})
	if want := "<a:s> <a:p> \"1\"^^<xsd:integer> <a:g> .\n<a:s> <a:p> <a:o> <a:given> .\n"; got != want {
		t.Error(got)
	}
}

func TestFolders(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "my data")
	for name, text := range map[string]string{
		"a.TTL": "<#s> <a:p> <a:o> .", "sub/b.nt.gz": compressors["gzip"](samples["a.nt"]), "sub/c.xml": samples["a.rdf"],
		"README.md": "words", "package.json": `{"name": "x"}`, ".hidden/d.nt": "broken", "empty/e.txt": "",
	} {
		path := filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o755))
		must(0, os.WriteFile(path, []byte(text), 0o644))
	}
	sources, ignored, err := Sources([]string{dir}, nil)
	if err != nil || len(sources) != 3 || len(ignored) != 3 {
		t.Fatal(sources, ignored, err)
	}
	var subjects []string
	var last Progress
	must(Read(t.Context(), sources, Options{OnProgress: func(p Progress) { last = p }}, func(q rdf.Quad) error {
		subjects = append(subjects, q.Subject.Value)
		return nil
	}))
	if len(subjects) != 3 || !strings.HasPrefix(subjects[0], "file:///") || !strings.HasSuffix(subjects[0], "/my%20data/a.TTL#s") {
		t.Error(subjects)
	}
	if last.Bytes == 0 || last.Bytes != last.TotalBytes {
		t.Errorf("progress ends at %+v", last)
	}
	for _, path := range []string{"empty", "missing"} {
		if _, _, err := Sources([]string{filepath.Join(dir, path)}, nil); err == nil {
			t.Errorf("%s gives no error", path)
		}
	}
}
