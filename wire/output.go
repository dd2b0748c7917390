package wire

import (
	"encoding/binary"
	"io"

	"github.com/jackc/pgx/v5/pgproto3"
)

const (
	// flushSize is how much output gathers before it is written unasked.
	flushSize = 64 << 10
	// maxKeptOutput is the largest buffer that outlives the row that needed it.
	maxKeptOutput = 4 * flushSize
)

// output gathers messages for the client. Its first error is final.
type output struct {
	w   io.Writer
	buf []byte
	err error
}

func (out *output) send(message pgproto3.BackendMessage) {
	if buf, err := message.Encode(out.buf); err == nil {
		out.buf = buf
	} else if out.err == nil {
		out.err = err
	}
}

// begin starts a message whose body the caller appends to out.buf.
func (out *output) begin(kind byte) (start int) {
	start = len(out.buf)
	out.buf = append(out.buf, kind, 0, 0, 0, 0)
	return start
}

// end completes the message begun at start.
func (out *output) end(start int) {
	binary.BigEndian.PutUint32(out.buf[start+1:], uint32(len(out.buf)-start-1))
}

func (out *output) flushIfFull() error {
	if len(out.buf) < flushSize {
		return out.err
	}
	return out.flush()
}

func (out *output) flush() error {
	if out.err == nil && len(out.buf) > 0 {
		_, out.err = out.w.Write(out.buf)
	}
	if out.buf = out.buf[:0]; cap(out.buf) > maxKeptOutput {
		out.buf = nil
	}
	return out.err
}
