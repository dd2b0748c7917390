package main

import (
	"context"
	"io"
)

// interruptible returns a reader that gives up when ctx ends, which a read of
// a terminal or a silent pipe does not do by itself.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	return &interruptibleReader{ctx: ctx, r: r, buf: make([]byte, 256<<10)}
}

type interruptibleReader struct {
	ctx context.Context
	r   io.Reader
	// buf keeps an abandoned read from writing to the caller's memory.
	buf []byte
}

func (r *interruptibleReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	var (
		n    int
		err  error
		buf  = r.buf[:min(len(p), len(r.buf))]
		done = make(chan struct{})
	)
	go func() {
		n, err = r.r.Read(buf)
		close(done)
	}()
	select {
	case <-done:
		return copy(p, buf[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
