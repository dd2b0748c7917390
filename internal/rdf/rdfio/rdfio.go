// Package rdfio reads RDF from files, folders and streams in any syntax,
// compression and encoding, and writes it in the Turtle family of syntaxes.
package rdfio

import (
	"context"
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// defaultMaxTermBytes is the limit on a term's length unless Options set another.
const defaultMaxTermBytes = 256 << 20

// maxReportedProblems bounds Report.Problems.
const maxReportedProblems = 100

type (
	// KeyQuad is a statement as the keys (see rdf.AppendKey) of its subject,
	// predicate, object and graph. The default graph's key is empty.
	KeyQuad = parse.Quad
	// Error is a fault in a document, with its file, line and column.
	Error = parse.Error
	// Problem is a fault that lenient reading got past.
	Problem = parse.Problem
)

// Source is a document: a file if Reader is nil, otherwise a stream.
type Source struct {
	// Name is the file's path, or what messages call the stream. Its extension
	// suggests the format.
	Name string
	// Reader is not closed, and not used after the reading has returned.
	Reader io.Reader
}

// Options apply to all sources of one reading. The zero value is ready to use.
type Options struct {
	// Format overrides detection.
	Format Format
	// Base resolves relative IRIs, in place of the file's own URL.
	Base string
	// Graph, if set, takes the statements of the default graph.
	Graph rdf.Term
	// Encoding names the encoding of text that has no byte-order mark.
	Encoding string
	// Contexts supplies the remote contexts that JSON-LD names.
	Contexts Contexts
	// Lenient repairs or skips bad statements instead of failing.
	Lenient bool
	// Buffers, if set, is charged for long terms and for the windows of decompression.
	Buffers *budget.Budget
	// MaxTermBytes limits the length of a term and of a line.
	MaxTermBytes int
	// OnProblem gets every problem of a lenient reading, in order.
	OnProblem func(Problem)
	// OnProgress is called often, never concurrently, and on any goroutine.
	OnProgress func(Progress)
}

// Progress says how far a reading has got.
type Progress struct {
	File string
	// Bytes and TotalBytes count all sources, as stored. TotalBytes is 0 when a
	// source has no known size.
	Bytes, TotalBytes int64
	Statements        int64
}

// Prefix is a namespace with its short name, which may be empty.
type Prefix struct{ Name, IRI string }

// Report sums up a reading.
type Report struct {
	Files int
	// Statements counts repeated ones each time.
	Statements int64
	// Skipped and Repaired count the problems of a lenient reading, and Problems
	// holds the first hundred.
	Skipped, Repaired int64
	Problems          []Problem
	// Prefixes holds the first declaration of each name, in order.
	Prefixes []Prefix
}

// ReadKeys parses the sources in turn and hands their statements to sink in
// batches, which are only valid during the call. Up to workers calls run at
// once, each with its own worker number below workers; with one worker, all run
// on the calling goroutine and the statements come in order.
//
// The blank nodes of each source get labels that no other source has, in this
// reading or any other. An error from sink is returned as it is.
func ReadKeys(ctx context.Context, sources []Source, options Options, workers int,
	sink func(worker int, batch []KeyQuad) error,
) (Report, error) {
	r, err := newReading(ctx, sources, options)
	if err != nil {
		return Report{}, err
	}
	for worker := range max(workers, 1) {
		r.sinks = append(r.sinks, func(batch []KeyQuad) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			r.statements.Add(int64(len(batch)))
			return sink(worker, batch)
		})
	}
	for _, source := range sources {
		if err = r.read(source); err != nil {
			break
		}
		r.report.Files++
	}
	r.report.Statements = r.statements.Load()
	return r.report, err
}

// Read is ReadKeys for callers that want terms. The statements come in order,
// on the calling goroutine, and may be kept.
func Read(ctx context.Context, sources []Source, options Options, sink func(rdf.Quad) error) (Report, error) {
	var keys [4]string
	var terms [4]rdf.Term
	return ReadKeys(ctx, sources, options, 1, func(_ int, batch []KeyQuad) error {
		for _, quad := range batch {
			for i, key := range quad {
				if string(key) != keys[i] {
					keys[i] = string(key)
					terms[i] = rdf.DecodeKey(keys[i])
				}
			}
			if err := sink(rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Graph: terms[3]}); err != nil {
				return err
			}
		}
		return nil
	})
}

// ReadAll returns the statements of one source, in order.
func ReadAll(ctx context.Context, source Source, options Options) ([]rdf.Quad, error) {
	var quads []rdf.Quad
	_, err := Read(ctx, []Source{source}, options, func(q rdf.Quad) error {
		quads = append(quads, q)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return quads, nil
}

// Check reports an option that no reading would accept.
func (o *Options) Check() error {
	if o.Base != "" {
		if err := rdf.CheckIRI(o.Base); err != nil {
			return fmt.Errorf("bad base: %w", err)
		}
	}
	if o.Graph.Kind == rdf.Literal {
		return fmt.Errorf("bad graph name: %s is a literal", o.Graph)
	}
	if o.Graph.Kind == rdf.IRI {
		if err := rdf.CheckIRI(o.Graph.Value); err != nil {
			return fmt.Errorf("bad graph name: %w", err)
		}
	}
	if o.Encoding != "" {
		_, err := lookUpEncoding(o.Encoding)
		return err
	}
	return nil
}
