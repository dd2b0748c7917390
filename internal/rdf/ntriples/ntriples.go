// Package ntriples parses N-Triples and N-Quads, in chunks of lines on several
// cores.
package ntriples

import (
	"errors"
	"io"
	"sync"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// Parse reads N-Triples, or N-Quads if quads is set, with a goroutine for each
// sink. A single sink runs on the calling goroutine and gets the statements in
// order. However many there are, the problems and the error are those of a
// parse from top to bottom.
func Parse(r io.Reader, config *parse.Config, quads bool, sinks []parse.Sink) error {
	d := document{config: config, quads: quads, lines: parse.NewLines(r, config.MaxTermBytes)}
	parser := d.newParser()
	var chunk []byte
	// The first chunk is parsed here, so a small file starts no goroutine.
	for first := true; first || len(sinks) == 1 || d.lines.Done(); first = false {
		var err error
		if chunk, err = d.lines.Next(chunk); err != nil {
			return d.readError(err)
		}
		if err := d.settle(parser.parse(chunk, sinks[0])); err != nil {
			return err
		}
	}
	return d.parseInParallel(sinks)
}

type document struct {
	config *parse.Config
	quads  bool
	lines  *parse.Lines
	line   int // how many lines the settled chunks hold
}

func (d *document) newParser() *chunkParser { return &chunkParser{config: d.config, quads: d.quads} }

// settle takes the chunks' outcomes in order, and makes their lines absolute.
func (d *document) settle(out outcome) error {
	if out.fault != nil {
		out.fault.Line += d.line
		return out.fault
	}
	for _, problem := range out.problems {
		problem.Err.Line += d.line
		d.config.Problem(problem)
	}
	d.line += out.lines
	return out.err
}

func (d *document) readError(err error) error {
	switch {
	case err == io.EOF: //nolint:errorlint // Lines returns it bare
		return nil
	case errors.Is(err, parse.ErrLongLine):
		return &parse.Error{File: d.config.Name, Line: d.line + 1, Column: 1, Cause: d.config.TooLong("the line")}
	}
	return err
}

// job is a chunk on its way through a worker.
type job struct {
	chunk    []byte
	outcome  outcome
	panicked any
	done     chan struct{}
}

func (j *job) run(parser *chunkParser, sink parse.Sink) {
	defer func() {
		j.panicked = recover()
		j.done <- struct{}{}
	}()
	j.outcome = parser.parse(j.chunk, sink)
}

// parseInParallel reads, and so decompresses, on the calling goroutine. Jobs
// are reused in a ring: each is settled before it takes another chunk, which
// keeps the outcomes in order and bounds the memory.
func (d *document) parseInParallel(sinks []parse.Sink) error {
	ring := make([]job, 4*len(sinks))
	for i := range ring {
		ring[i].done = make(chan struct{}, 1)
	}
	queue := make(chan *job, len(ring))
	var workers sync.WaitGroup
	defer workers.Wait()
	defer close(queue)
	for _, sink := range sinks {
		workers.Go(func() {
			parser := d.newParser()
			for j := range queue {
				j.run(parser, sink)
			}
		})
	}
	var readErr error
	for sent, settled := 0, 0; readErr == nil || settled < sent; {
		if readErr == nil && sent-settled < len(ring) {
			j := &ring[sent%len(ring)]
			if j.chunk, readErr = d.lines.Next(j.chunk); readErr == nil {
				queue <- j
				sent++
			}
			continue
		}
		j := &ring[settled%len(ring)]
		<-j.done
		settled++
		if j.panicked != nil {
			panic(j.panicked) // where the caller can recover it
		}
		if err := d.settle(j.outcome); err != nil {
			return err
		}
	}
	return d.readError(readErr)
}
