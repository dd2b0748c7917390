package hypertrie

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// A file is a blockfile whose first record is the magic, and whose other records
// are nodes, children before parents. Its footer is the magic, the version as a
// u32, and for each root its depth as a byte and its ref as a u64.
const (
	magic         = "HYPERTRI"
	formatVersion = 1
	footerHeader  = len(magic) + 4
	rootSize      = 9
)

// CorruptError reports a damaged file. Its field File has the file's name.
type CorruptError = blockfile.CorruptError

// Recover, when deferred, stores in *err the *[CorruptError] that reading a node
// panicked with. Other panics go on.
func Recover(err *error) {
	blockfile.Recovered(recover(), err)
}

// File is a frozen hypertrie with any number of roots, which share their nodes.
// It is safe for concurrent use.
type File struct {
	source  source
	roots   []byte
	mapping vfs.Mapping
}

// Open maps a file into memory, in a time that hardly depends on its size.
func Open(path string) (*File, error) {
	mapping, err := vfs.OS{}.Map(path)
	if err != nil {
		return nil, err
	}
	f, err := Load(path, mapping.Bytes)
	if err != nil {
		return nil, errors.Join(err, mapping.Close())
	}
	f.mapping = mapping
	return f, nil
}

// Load reads a file from data, which must not change while its nodes are in use.
// The name is for errors.
func Load(name string, data []byte) (*File, error) {
	blocks, err := blockfile.Load(name, data)
	if err != nil {
		return nil, err
	}
	footer := blocks.Footer()
	if len(footer) < footerHeader || string(footer[:len(magic)]) != magic {
		return nil, blocks.Corrupt("it is not a hypertrie")
	}
	if version := binary.LittleEndian.Uint32(footer[len(magic):]); version != formatVersion {
		return nil, fmt.Errorf("file %s has format version %d, and this program reads version %d", name, version, formatVersion)
	}
	f := &File{source: source{blocks: blocks}, roots: footer[footerHeader:]}
	for at := 0; at < len(f.roots); at += rootSize {
		if at+rootSize > len(f.roots) || depthError(int(f.roots[at])) != nil {
			return nil, blocks.Corrupt("its list of roots is malformed")
		}
	}
	return f, nil
}

// Close unmaps a file from Open. None of its nodes may be used afterwards.
func (f *File) Close() error { return f.mapping.Close() }

// Roots returns the number of roots.
func (f *File) Roots() int { return len(f.roots) / rootSize }

// Root returns a root by the index that [Writer.EndRoot] gave it.
func (f *File) Root(index int) Node {
	root := f.roots[index*rootSize:][:rootSize]
	return Node{source: &f.source, depth: int(root[0]), frozen: ref(binary.LittleEndian.Uint64(root[1:]))}
}

// Freeze builds a frozen node in memory from tuples in any order. It panics if
// the depth or a key is out of range.
func Freeze(depth int, tuples []Tuple) Node {
	var out memoryOutput
	w := NewWriter(&out, WriterOptions{})
	w.Add(tuples...)
	_, _ = w.EndRoot(context.Background(), depth) // Close reports its error
	if err := w.Close(); err != nil {
		panic(err)
	}
	f, err := Load("in memory", out.Bytes())
	if err != nil {
		panic(err)
	}
	return f.Root(0)
}

type memoryOutput struct{ bytes.Buffer }

func (m *memoryOutput) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(m.Bytes()).ReadAt(p, offset)
}
