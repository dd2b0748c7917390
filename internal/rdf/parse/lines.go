package parse

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// ErrLongLine is returned for a line that is longer than the limit.
var ErrLongLine = errors.New("line too long")

const (
	firstChunkBytes = 16 << 10
	chunkBytes      = 256 << 10
)

// Lines cuts a stream into chunks of whole lines. A line ends in LF, CR or
// CRLF, and a CRLF is never cut in two.
type Lines struct {
	r      io.Reader
	config *Config
	size   int    // of the next chunk; it starts small for the sake of small files
	rest   []byte // read, but not yet a whole line
	eof    bool
}

// NewLines reads r, within the configured limits on a line.
func NewLines(r io.Reader, config *Config) *Lines {
	return &Lines{r: r, config: config, size: firstChunkBytes}
}

// Done reports whether the last chunk has been returned.
func (l *Lines) Done() bool { return l.eof }

// Next returns the next chunk, reusing buf, or io.EOF after the last one. Every
// chunk ends in a line end: the last gets an LF if it has none.
func (l *Lines) Next(buf []byte) ([]byte, error) {
	if l.eof {
		return nil, io.EOF
	}
	buf = append(buf[:0], l.rest...)
	limit := l.config.MaxTermBytes
	for want := l.size; ; want = max(len(buf)/4, l.size) {
		searched := max(len(buf)-1, 0)
		var err error
		if buf, err = l.read(buf, min(want, limit)); err != nil {
			return nil, err
		}
		if len(buf) > limit && !bytes.ContainsAny(buf[:limit+1], "\r\n") {
			return nil, ErrLongLine
		}
		if err := l.config.Grow(len(buf)); err != nil {
			return nil, err
		}
		if l.eof {
			return terminated(buf)
		}
		if cut := afterLastLine(buf[searched:]); cut > 0 {
			l.rest = append(l.rest[:0], buf[searched+cut:]...)
			l.size = min(2*l.size, chunkBytes)
			return buf[:searched+cut], nil
		}
	}
}

// read appends n bytes, or fewer at the end. io.ReadFull would not tell the end
// from a decompressor's io.ErrUnexpectedEOF.
func (l *Lines) read(buf []byte, n int) ([]byte, error) {
	end := len(buf) + n
	buf = slices.Grow(buf, n+1)
	for len(buf) < end {
		got, err := l.r.Read(buf[len(buf):end])
		buf = buf[:len(buf)+got]
		if err == io.EOF {
			l.eof = true
			break
		} else if err != nil {
			return nil, err
		}
	}
	return buf, nil
}

func terminated(buf []byte) ([]byte, error) {
	if len(buf) == 0 {
		return nil, io.EOF
	}
	if !IsLineEnd(buf[len(buf)-1]) {
		buf = append(buf, '\n')
	}
	return buf, nil
}

func afterLastLine(b []byte) int {
	for i := len(b) - 1; i >= 0; i-- {
		if b[i] == '\n' || b[i] == '\r' && i < len(b)-1 {
			return i + 1
		}
	}
	return 0
}

// IsLineEnd reports whether c is CR or LF.
func IsLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// NextLine returns the start of the line after the one that holds chunk[i].
func NextLine(chunk []byte, i int) int {
	for !IsLineEnd(chunk[i]) {
		i++
	}
	if chunk[i] == '\r' && i+1 < len(chunk) && chunk[i+1] == '\n' {
		i++
	}
	return i + 1
}

// Position returns the line and column at which text ends.
func Position(text []byte) (line, column int) {
	line = 1 + bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
	return line, Column(text[bytes.LastIndexAny(text, "\r\n")+1:])
}

// StringEnd returns the offset in body of the first quote that is not escaped,
// or else of the end of the line.
func StringEnd(body []byte, quote byte) int {
	for i := 0; ; i++ {
		if c := body[i]; c == quote || IsLineEnd(c) {
			return i
		} else if c == '\\' && !IsLineEnd(body[i+1]) {
			i++
		}
	}
}
