package wire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
)

const (
	inputBufferSize = 16 << 10
	// protocolMaxMessage is PostgreSQL's own limit. A greater length is taken
	// to mean that the client has lost its place in the stream.
	protocolMaxMessage = 1<<30 - 1
	// maxLoginMessage bounds what a client may send before it has logged in.
	maxLoginMessage = 10_000
)

// input cuts the client's stream into messages.
type input struct {
	*bufio.Reader
	// remaining counts the unread bytes of the current message.
	remaining int
}

func newInput(r io.Reader) input { return input{Reader: bufio.NewReaderSize(r, inputBufferSize)} }

// peekKind drops the rest of the current message and waits for the next header.
func (in *input) peekKind() (byte, error) {
	if err := in.skip(); err != nil {
		return 0, err
	}
	header, err := in.Peek(5)
	if err != nil {
		return 0, err
	}
	return header[0], nil
}

// next moves to the body of the next message, whose size is then in.remaining.
func (in *input) next() (kind byte, err error) {
	if kind, err = in.peekKind(); err != nil {
		return 0, err
	}
	if _, err := in.Discard(1); err != nil {
		return 0, err
	}
	return kind, in.nextUntyped()
}

// nextUntyped is next for the startup messages, which have no kind byte.
func (in *input) nextUntyped() error {
	header, err := in.Peek(4)
	if err != nil {
		return err
	}
	length := binary.BigEndian.Uint32(header)
	if length < 4 || length > protocolMaxMessage {
		return violation("invalid message length %d", length)
	}
	in.remaining = int(length) - 4
	_, err = in.Discard(4)
	return err
}

func (in *input) skip() error {
	n, err := in.Discard(in.remaining)
	in.remaining -= n
	return err
}

// body returns the current message, which is valid until the next read.
func (in *input) body() ([]byte, error) {
	if in.remaining <= inputBufferSize {
		body, err := in.Peek(in.remaining)
		if err != nil {
			return nil, err
		}
		return body, in.skip()
	}
	// The buffer grows with what arrives, not with what the header claims.
	var large bytes.Buffer
	n, err := io.CopyN(&large, in.Reader, int64(in.remaining))
	in.remaining -= int(n)
	return large.Bytes(), err
}

// readBody streams the current message.
func (in *input) readBody(p []byte) (int, error) {
	n, err := in.Read(p[:min(len(p), in.remaining)])
	in.remaining -= n
	return n, err
}
