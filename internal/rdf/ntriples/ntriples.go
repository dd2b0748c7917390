// Package ntriples parses N-Triples and N-Quads, in chunks of lines on several
// cores.
package ntriples

import (
	"errors"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// Parse reads N-Triples, or N-Quads if quads is set, with a goroutine for each
// sink. A single sink runs on the calling goroutine and gets the statements in
// order. However many there are, the problems and the error are those of a
// parse from top to bottom.
func Parse(r io.Reader, config *parse.Config, quads bool, sinks []parse.Sink) error {
	d := document{config: config, quads: quads, lines: parse.NewLines(r, config)}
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

type job struct {
	chunk   []byte
	outcome outcome
}

// parseInParallel reads, and so decompresses, on the calling goroutine.
func (d *document) parseInParallel(sinks []parse.Sink) error {
	parsers := make([]*chunkParser, len(sinks))
	for i := range parsers {
		parsers[i] = d.newParser()
	}
	ring := parse.NewRing(len(sinks),
		func(worker int, j *job) { j.outcome = parsers[worker].parse(j.chunk, sinks[worker]) },
		func(j *job) error { return d.settle(j.outcome) })
	defer ring.Close()
	for {
		j, err := ring.Next()
		if err != nil {
			return err
		}
		if j.chunk, err = d.lines.Next(j.chunk); err != nil {
			if earlier := ring.Wait(); earlier != nil {
				return earlier
			}
			return d.readError(err)
		}
		if ring.Send(); len(j.chunk) > parse.LongBytes {
			if err := ring.Wait(); err != nil {
				return err
			}
			j.chunk = nil
		}
	}
}
