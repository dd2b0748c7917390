package rdfio

import (
	"io"

	"github.com/tpgwire/tpgwire/internal/budget"
)

// lineCopies counts a long term in its line, as a key, and in its sink.
const lineCopies = 3

// holding is a charge to a budget that only rises, as a buffer does.
type holding struct {
	budget *budget.Budget
	taken  int64
}

func (h *holding) raiseTo(bytes int64) error {
	if bytes <= h.taken {
		return nil
	}
	err := h.budget.Take(bytes - h.taken)
	if err == nil {
		h.taken = bytes
	}
	return err
}

func (h *holding) release() { h.budget.Give(h.taken) }

// watchedReader lets watch refuse each read, by the bytes so far.
type watchedReader struct {
	r     io.Reader
	watch func(read int64) error
	read  int64
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	w.read += int64(n)
	if refusal := w.watch(w.read); refusal != nil {
		return 0, refusal
	}
	return n, err
}
