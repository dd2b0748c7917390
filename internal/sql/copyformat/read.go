package copyformat

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

// maxRowBytes is PostgreSQL's limit.
const maxRowBytes = 1 << 30

// Reader splits the data of COPY FROM into rows and fields.
type Reader struct {
	// Line counts the rows so far, the header among them.
	Line int

	*Format
	data     *bufio.Reader
	encoding *charset.Charset
	line     []byte
	// cells has the fields' bytes, which end where ends says; or are NULL, if that is negative.
	cells  []byte
	ends   []int
	fields [][]byte
	ended  bool
}

// NewReader reads data in the client's encoding, unless the options name another.
func (f *Format) NewReader(data io.Reader, client *charset.Charset) *Reader {
	if f.encoding != nil {
		client = f.encoding
	}
	return &Reader{Format: f, data: bufio.NewReaderSize(data, 64<<10), encoding: client, cells: []byte{}}
}

func errFormat(format string, args ...any) error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, format, args...)
}

// Next returns the fields of a row, with nil for NULL, which are valid until the next call.
// At the end it has read all data, and returns io.EOF.
func (r *Reader) Next() ([][]byte, error) {
	if r.ended {
		return nil, io.EOF
	}
	r.Line++
	r.cells, r.ends = r.cells[:0], r.ends[:0]
	read := r.readText
	if r.Binary {
		read = r.readBinary
	}
	if err := read(); errors.Is(err, io.EOF) {
		r.ended = true
		if _, err := io.Copy(io.Discard, r.data); err != nil {
			return nil, err
		}
		return nil, io.EOF
	} else if err != nil {
		return nil, err
	}
	start := 0
	r.fields = r.fields[:0]
	for _, end := range r.ends {
		if end < 0 {
			r.fields = append(r.fields, nil)
		} else {
			r.fields, start = append(r.fields, r.cells[start:end]), end
		}
	}
	switch isHeader := r.Header && r.Line == 1; {
	case isHeader && r.matchHeader && !slices.EqualFunc(r.fields, r.columns, func(field []byte, name string) bool { return string(field) == name }):
		return nil, errFormat("the header line does not name the columns %s", strings.Join(r.columns, ", "))
	case isHeader:
		return r.Next()
	case len(r.columns) == 0 && len(r.line) == 0:
		return nil, nil
	case len(r.fields) > len(r.columns):
		return nil, errFormat("extra data after last expected column")
	case len(r.fields) < len(r.columns):
		return nil, errFormat(`missing data for column "%s"`, r.columns[len(r.fields)])
	}
	return r.fields, nil
}

// appendLine appends one to r.line, with its end. It returns io.EOF if there is none.
func (r *Reader) appendLine() error {
	start := len(r.line)
	for err := bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
		var piece []byte
		piece, err = r.data.ReadSlice('\n')
		if r.line = append(r.line, piece...); len(r.line) > maxRowBytes {
			return sqlerr.New(sqlerr.ProgramLimitExceeded, "a row of COPY is limited to %d bytes", maxRowBytes)
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) && (!errors.Is(err, io.EOF) || len(r.line) == start) {
			return err
		}
	}
	if r.encoding == nil || !r.encoding.Converts() {
		return nil
	}
	decoded, err := r.encoding.Decode(nil, r.line[start:])
	r.line = append(r.line[:start], decoded...)
	return err
}

func (r *Reader) readText() error {
	r.line = r.line[:0]
	if err := r.appendLine(); err != nil {
		return err
	}
	if string(bytes.TrimRight(r.line, "\r\n")) == `\.` {
		return io.EOF
	}
	for at, more := 0, true; more; at++ {
		start, cell := at, len(r.cells)
		var err error
		if r.csv {
			at, err = r.csvField(at)
		} else {
			at, err = r.textField(at)
		}
		if err != nil {
			return err
		}
		null, column := string(r.line[start:at]) == r.null, len(r.ends)
		if column < len(r.columns) {
			null = null && !r.neverNull[column] || r.alwaysNull[column] && string(r.cells[cell:]) == r.null && (!null || !r.neverNull[column])
		}
		if r.ends = append(r.ends, len(r.cells)); null {
			r.cells, r.ends[column] = r.cells[:cell], -1
		}
		if more = at < len(r.line) && r.line[at] == r.delimiter; !more && at < len(r.line) && r.line[at] == '\r' && string(r.line[at:]) != "\r\n" {
			return errFormat("literal carriage return found in data")
		} else if !more {
			r.line = r.line[:at]
		}
	}
	return nil
}

func (r *Reader) endsField(c byte) bool { return c == r.delimiter || c == '\n' || c == '\r' }

// textField appends to r.cells the field that starts at an offset of r.line, and returns its end.
func (r *Reader) textField(at int) (int, error) {
	for ; at < len(r.line) && !r.endsField(r.line[at]); at++ {
		c := r.line[at]
		if c == '\\' && at+1 < len(r.line) {
			at++
			switch c = r.line[at]; {
			case c == '\n':
				if err := r.appendLine(); err != nil && !errors.Is(err, io.EOF) {
					return 0, err
				}
			case c == '.':
				return 0, errFormat("end-of-copy marker corrupt")
			case '0' <= c && c <= '7':
				c, at = r.number(at, 8, 3)
			case c == 'x' && at+1 < len(r.line) && strings.IndexByte("0123456789abcdefABCDEF", r.line[at+1]) >= 0:
				c, at = r.number(at+1, 16, 2)
			case strings.IndexByte(escapeLetters, c) >= 0:
				c = '\b' + byte(strings.IndexByte(escapeLetters, c))
			}
		}
		r.cells = append(r.cells, c)
	}
	return at, nil
}

// number reads the digits of an escape, and returns their byte and the place of the last.
func (r *Reader) number(at, base, digits int) (c byte, last int) {
	for last = at; last < min(at+digits, len(r.line)); last++ {
		digit, err := strconv.ParseUint(string(r.line[last:last+1]), base, 8)
		if err != nil {
			break
		}
		c = c*byte(base) + byte(digit)
	}
	return c, last - 1
}

// csvField is textField for CSV.
func (r *Reader) csvField(at int) (int, error) {
	for quoted := false; quoted || at < len(r.line) && !r.endsField(r.line[at]); at++ {
		if at == len(r.line) {
			if err := r.appendLine(); errors.Is(err, io.EOF) {
				return 0, errFormat("unterminated CSV quoted field")
			} else if err != nil {
				return 0, err
			}
		}
		switch c := r.line[at]; {
		case quoted && c == r.escape && at+1 < len(r.line) && (r.line[at+1] == r.quote || r.line[at+1] == r.escape):
			at++
			r.cells = append(r.cells, r.line[at])
		case c == r.quote:
			quoted = !quoted
		default:
			r.cells = append(r.cells, c)
		}
	}
	return at, nil
}

// take appends so many bytes to r.cells, which grows only as they come, and returns them.
func (r *Reader) take(n int) ([]byte, error) {
	start := len(r.cells)
	for len(r.cells) < start+n {
		piece, err := r.data.Peek(min(start+n-len(r.cells), r.data.Size()))
		if errors.Is(err, io.EOF) {
			return nil, errFormat("unexpected EOF in COPY data")
		} else if err != nil {
			return nil, err
		}
		r.cells = append(r.cells, piece...)
		_, _ = r.data.Discard(len(piece)) // they are buffered
	}
	return r.cells[start:], nil
}

// integer reads a signed one of two or four bytes.
func (r *Reader) integer(size int) (int, error) {
	data, err := r.take(size)
	if err != nil {
		return 0, err
	}
	if r.cells = r.cells[:len(r.cells)-size]; size == 2 {
		return int(int16(binary.BigEndian.Uint16(data))), nil
	}
	return int(int32(binary.BigEndian.Uint32(data))), nil
}

func (r *Reader) readSignature() error {
	const critical = len(BinaryHeader) - 6 // the signature, and the flags that a reader must know
	start, err := r.take(len(BinaryHeader) - 4)
	if sqlerr.CodeOf(err) == sqlerr.BadCopyFileFormat || err == nil && string(start[:critical]) != BinaryHeader[:critical] {
		return errFormat("COPY file signature not recognized")
	} else if err != nil {
		return err
	}
	extension, err := r.integer(4)
	if err == nil && (extension < 0 || extension > maxRowBytes) {
		return errFormat("invalid COPY file header")
	} else if err == nil {
		_, err = r.take(extension)
	}
	r.cells = r.cells[:0]
	return err
}

func (r *Reader) readBinary() error {
	if r.Line == 1 {
		if err := r.readSignature(); err != nil {
			return err
		}
	}
	if _, err := r.data.Peek(1); err != nil {
		return err
	}
	count, err := r.integer(2)
	switch _, rest := r.data.Peek(min(1, max(-count, 0))); {
	case err != nil:
		return err
	case count == -1 && rest == nil:
		return errFormat("received copy data after EOF marker")
	case count == -1:
		return rest
	case count != len(r.columns):
		return errFormat("row field count is %d, expected %d", count, len(r.columns))
	}
	for range count {
		size, err := r.integer(4)
		if err == nil && (size < -1 || len(r.cells)+size > maxRowBytes) {
			return errFormat("invalid field size")
		} else if err == nil {
			_, err = r.take(max(size, 0))
		}
		if err != nil {
			return err
		}
		if r.ends = append(r.ends, len(r.cells)); size < 0 {
			r.ends[len(r.ends)-1] = -1
		}
	}
	return nil
}
