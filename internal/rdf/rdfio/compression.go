package rdfio

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// maxZstdWindow admits `zstd --long=30`, and keeps a small hostile file from
// claiming more memory than that.
const maxZstdWindow = 1 << 30

var compressionExtensions = []string{".gz", ".gzip", ".bz2", ".bzip2", ".xz", ".zst", ".zstd"}

// signature is how a compression starts. The bits of free may have any value.
type signature struct{ compression, bytes, free string }

var signatures = []signature{
	{"gzip", "\x1f\x8b", ""},
	{"bzip2", "BZh01AY&SY", "\x00\x00\x00\x0f"},
	{"bzip2", "BZh0\x17rE8P\x90", "\x00\x00\x00\x0f"}, // an empty stream
	{"xz", "\xfd7zXZ\x00", ""},
	{"zstd", "\x28\xb5\x2f\xfd", ""},
	{"zstd", "\x50\x2a\x4d\x18", "\x0f"}, // a skippable frame
}

// agrees compares as many bytes as both have.
func (s signature) agrees(head []byte) bool {
	for i, c := range head[:min(len(head), len(s.bytes))] {
		if i < len(s.free) {
			c &^= s.free[i]
		}
		if c != s.bytes[i] {
			return false
		}
	}
	return true
}

// compressionOf names the compression that head starts with, or returns "".
// The name of a file is no evidence: browsers unpack downloads and keep it.
func compressionOf(head []byte) string {
	for _, s := range signatures {
		if len(head) >= len(s.bytes) && s.agrees(head) {
			return s.compression
		}
	}
	return ""
}

// decompressor explains its decoder's errors.
type decompressor struct {
	file, compression string
	decoder           io.Reader
	err               error
	// The decoder remembers as much of its output as fits its window.
	window, produced int64
}

// windowOf reads the window that the first frame or block declares. It is 0 for a small one.
func windowOf(compression string, r *bufio.Reader) int64 {
	head, _ := r.Peek(64) // a failure comes again when the decoder reads
	switch compression {
	case "zstd":
		var h zstd.Header
		if h.Decode(head) == nil && !h.Skippable {
			return int64(min(cmp.Or(h.WindowSize, h.FrameContentSize), maxZstdWindow))
		}
	case "xz":
		const streamHeader, lzma2Filter = 12, "\x21\x01"
		if _, size, _ := bytes.Cut(head[min(streamHeader, len(head)):], []byte(lzma2Filter)); len(size) > 0 {
			window, _ := lzma.DecodeDictCap(size[0]) // likewise
			return window
		}
	}
	return 0
}

func newDecompressor(file, compression string, r *bufio.Reader) (*decompressor, error) {
	d := &decompressor{file: file, compression: compression, window: windowOf(compression, r)}
	var err error
	switch compression {
	case "gzip":
		members := &gzipMembers{source: r}
		d.decoder, err = members, members.next()
	case "bzip2":
		d.decoder = bzip2.NewReader(r)
	case "xz":
		d.decoder, err = xz.NewReader(bufio.NewReader(&endChecker{r: r, whole: wholeXZ}))
	default:
		// The decoder's own pipeline costs more than it gains on few cores.
		concurrency := min(max(runtime.GOMAXPROCS(0)/2, 1), 4)
		d.decoder, err = zstd.NewReader(&endChecker{r: r, whole: wholeZstd}, zstd.WithDecoderMaxWindow(maxZstdWindow),
			zstd.WithDecoderConcurrency(concurrency), zstd.WithDecoderLowmem(false))
	}
	if err != nil {
		return nil, d.explain(err)
	}
	return d, nil
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err != nil {
		return 0, d.err
	}
	if n, d.err = d.decoder.Read(p); d.err != nil && d.err != io.EOF { //nolint:errorlint // readers return it bare
		d.err = d.explain(d.err)
	}
	d.produced += int64(n)
	return n, d.err
}

func (d *decompressor) explain(err error) error {
	var cause string
	switch _, unreadable := errors.AsType[*sourceError](err); {
	case unreadable, errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(err, errCut), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		cause = cutShort(d.compression)
	case errors.Is(err, zstd.ErrWindowSizeExceeded):
		cause = fmt.Sprintf("the zstd window is larger than the limit of %d MiB; unpack the file first", maxZstdWindow>>20)
	default:
		cause = fmt.Sprintf("the %s data is damaged: %v", d.compression, err)
	}
	return &Error{File: d.file, Cause: cause}
}

func (d *decompressor) close() {
	if decoder, ok := d.decoder.(*zstd.Decoder); ok {
		decoder.Close()
	}
}
