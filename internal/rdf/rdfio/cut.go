package rdfio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// The decoders take some cuts for the end of the data. This file finds those.

func cutShort(compression string) string {
	return "the " + compression + " data ends early; the file is cut short"
}

// cutInSignature names the compression of a whole file that is too short to be recognised.
func cutInSignature(name string, file []byte) string {
	if len(file) == 0 {
		if slices.Contains(compressionExtensions, strings.ToLower(filepath.Ext(name))) {
			return "compressed"
		}
		return ""
	}
	for _, s := range signatures {
		if len(file) < len(s.bytes) && s.agrees(file) {
			return s.compression
		}
	}
	return ""
}

// endBytes is the length of an xz footer, and of the header that pzstd gives a frame.
const endBytes = 12

// errCut is not io.ErrUnexpectedEOF, which the zstd decoder takes for the end between frames.
var errCut = errors.New("the input is cut short")

// endChecker gives errCut unless the input ends as a whole file does.
type endChecker struct {
	r     io.Reader
	whole func(end []byte, zeros int) bool
	// end has the last bytes that come before the final zeros.
	end   []byte
	zeros int
}

func (c *endChecker) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	if data := bytes.TrimRight(p[:n], "\x00"); len(data) > 0 {
		c.end = append(c.end, make([]byte, min(c.zeros, endBytes))...)
		c.end = append(c.end, data[max(len(data)-endBytes, 0):]...)
		c.end = append(c.end[:0], c.end[max(len(c.end)-endBytes, 0):]...)
		c.zeros = n - len(data)
	} else {
		c.zeros = min(c.zeros+n, endBytes)
	}
	if err == io.EOF && !c.whole(c.end, c.zeros) {
		err = errCut
	}
	return n, err
}

// wholeXZ looks for a stream's footer, which padding may follow.
func wholeXZ(end []byte, _ int) bool {
	return len(end) == endBytes && string(end[10:]) == "YZ" && binary.LittleEndian.Uint32(end) == crc32.ChecksumIEEE(end[4:10])
}

// wholeZstd looks for a header by which pzstd announces a frame that never comes.
func wholeZstd(end []byte, zeros int) bool {
	end = append(slices.Clip(end), make([]byte, zeros)...)
	return len(end) < endBytes || !bytes.HasPrefix(end[len(end)-endBytes:], []byte("\x50\x2a\x4d\x18\x04\x00\x00\x00"))
}

// gzipMembers reads members one by one, since bgzip's must end with an empty one.
type gzipMembers struct {
	source *bufio.Reader
	member gzip.Reader
	filled bool
}

func (g *gzipMembers) next() error {
	err := g.member.Reset(g.source)
	g.member.Multistream(false)
	if g.filled = false; err == io.EOF { //nolint:errorlint // readers return it bare
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if g.filled = g.filled || n > 0; err != io.EOF { //nolint:errorlint // readers return it bare
			return n, err
		}
		switch _, err = g.source.Peek(1); {
		case err == nil:
			err = g.next()
		case err == io.EOF && g.filled && bytes.HasPrefix(g.member.Extra, []byte("BC\x02\x00")): //nolint:errorlint // readers return it bare
			err = io.ErrUnexpectedEOF
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}
