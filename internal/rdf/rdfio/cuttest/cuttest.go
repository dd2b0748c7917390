// Package cuttest makes compressed files with every kind of boundary in them, for tests that cut them short.
package cuttest

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

var (
	// Three blocks of bzip2 -1, for which Go has no writer.
	//go:embed testdata/blocks.nt.bz2
	bzip2Blocks []byte
	// Three blocks of xz -T2 -C none, which have their sizes and no checksum.
	//go:embed testdata/sized.nt.xz
	sizedXZ []byte
)

// Archive is a compressed file.
type Archive struct {
	// Name has the extension of the compression.
	Name string
	Data []byte
	// whole lists the lengths at which a part ends that is a valid file by itself.
	whole []int
}

// Cuts yields each start of the archive that is not a valid file, the empty one aside.
// Before the last bytes it takes only the lengths that step divides.
func (a Archive) Cuts(step int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for n := 1; n < len(a.Data); n++ {
			if (n%step == 0 || n >= len(a.Data)-12) && !slices.Contains(a.whole, n) && !yield(a.Data[:n]) {
				return
			}
		}
	}
}

func joined(name string, parts ...[]byte) Archive {
	a := Archive{Name: name}
	for _, part := range parts {
		a.Data = append(a.Data, part...)
		a.whole = append(a.whole, len(a.Data))
	}
	return a
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// pack gives each piece a block of its own, where the writer can.
func pack[W io.WriteCloser](newWriter func(io.Writer) W, pieces ...string) []byte {
	var file bytes.Buffer
	var w io.WriteCloser = newWriter(&file)
	for _, piece := range pieces {
		must(io.WriteString(w, piece))
		if flusher, ok := w.(interface{ Flush() error }); ok {
			must(0, flusher.Flush())
		}
	}
	must(0, w.Close())
	return file.Bytes()
}

// Archives compresses a text of several lines in several ways.
func Archives(text string) []Archive {
	lines := strings.SplitAfter(text, "\n")
	first, rest := lines[:1], lines[1:]
	named := func(w io.Writer) *gzip.Writer {
		z := gzip.NewWriter(w)
		z.Name, z.Comment = "name", "comment"
		return z
	}
	bgzip := func(w io.Writer) *gzip.Writer {
		z := gzip.NewWriter(w)
		z.Extra = []byte("BC\x02\x00\x1b\x00")
		return z
	}
	newXZ := func(w io.Writer) *xz.Writer {
		return must(xz.WriterConfig{DictCap: 4096, BlockSize: int64(len(lines[0]))}.NewWriter(w))
	}
	newZstd := func(w io.Writer) *zstd.Encoder {
		return must(zstd.NewWriter(w, zstd.WithWindowSize(1<<16), zstd.WithEncoderCRC(false), zstd.WithEncoderConcurrency(1)))
	}
	pzstd := func(frame []byte) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte("\x50\x2a\x4d\x18\x04\x00\x00\x00"), uint32(len(frame))), frame...)
	}
	return []Archive{
		joined("members.gz", pack(named, first...), pack(named, rest...)),
		joined("bgzip.gz", slices.Concat(pack(bgzip, first...), pack(bgzip, rest...), pack(bgzip))),
		joined("streams.xz", pack(newXZ, first...), make([]byte, 4), pack(newXZ, rest...), make([]byte, 4)),
		joined("frames.zst", pack(newZstd, first...), []byte("\x5a\x2a\x4d\x18\x02\x00\x00\x00ab"), pack(newZstd, rest...)),
		joined("pzstd.zst", pzstd(pack(newZstd, first...)), pzstd(pack(newZstd, rest...))),
		joined("twice.xz.gz", pack(named, string(pack(newXZ, text)))),
	}
}

// Stored returns the archives of other tools. They hold the same three statements many times, in N-Triples.
func Stored() []Archive {
	return []Archive{joined("blocks.bz2", bzip2Blocks, bzip2Blocks), joined("sized.xz", sizedXZ)}
}

// Statements is the text of three statements, those of Stored.
const Statements = `<a:s0> <a:p> "some text to fill a block of bzip2" .
<a:s1> <a:p> "some text to fill a block of bzip2" .
<a:s2> <a:p> "some text to fill a block of bzip2" .
`
