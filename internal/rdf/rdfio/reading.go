package rdfio

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/hdt"
	"github.com/tpgwire/tpgwire/internal/rdf/jsonld"
	"github.com/tpgwire/tpgwire/internal/rdf/ntriples"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfxml"
	"github.com/tpgwire/tpgwire/internal/rdf/turtle"
)

// reading is one call of ReadKeys.
type reading struct {
	ctx        context.Context
	options    Options
	sinks      []parse.Sink
	report     Report
	declared   map[string]bool
	progress   Progress
	statements atomic.Int64
}

func newReading(ctx context.Context, sources []Source, options Options) (*reading, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if options.MaxTermBytes <= 0 {
		options.MaxTermBytes = defaultMaxTermBytes
	}
	r := &reading{ctx: ctx, options: options, declared: map[string]bool{}}
	var err error
	r.progress.TotalBytes, err = totalSize(sources)
	return r, err
}

// totalSize also finds a missing file before hours go into the ones before it.
func totalSize(sources []Source) (int64, error) {
	total, known := int64(0), true
	for _, source := range sources {
		if source.Reader != nil {
			known = false
			continue
		}
		info, err := os.Stat(source.Name)
		if err != nil {
			return 0, fileError(source.Name, err)
		}
		total += info.Size()
		known = known && info.Mode().IsRegular()
	}
	if !known {
		return 0, nil
	}
	return total, nil
}

// fileError names the file once, and not the system call.
func fileError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (r *reading) read(source Source) error {
	config := r.config(source)
	raw := source.Reader
	if raw == nil {
		file, err := os.Open(source.Name)
		if err != nil {
			return fileError(source.Name, err)
		}
		defer file.Close()
		raw = file
		if config.Base == "" {
			config.Base = FileURL(source.Name)
		}
	}
	r.progress.File = config.Name
	doc, err := open(config.Name, &meter{r: raw, reading: r}, r.options.Encoding)
	if err != nil {
		return err
	}
	defer doc.close()
	config.Encoding = doc.encoding
	format, err := doc.chooseFormat(r.options.Format)
	if err != nil {
		return err
	}
	line, window, whole := holding{budget: r.options.Buffers}, holding{budget: r.options.Buffers}, holding{budget: budget.From(r.ctx)}
	defer line.release()
	defer window.release()
	defer whole.release()
	config.Hold = func(length int) error { return line.raiseTo(lineCopies * int64(length)) }
	var text io.Reader = &watchedReader{r: doc.text, watch: func(read int64) error {
		if format == JSONLD || format == HDT {
			if err := whole.raiseTo(2 * read); err != nil { // the buffer grows by doubling
				return err
			}
		}
		// A little compressed input may give much text, so this checks the context too.
		return cmp.Or(r.ctx.Err(), window.raiseTo(doc.windows()))
	}}
	if format == JSONLD {
		err = parse.Collect(r.sinks, func(out *parse.Output) error { return jsonld.Parse(r.ctx, text, config, r.options.Contexts, out) })
	} else {
		err = parseAs(format, text, config, r.sinks)
	}
	if fault, ok := errors.AsType[*Error](err); ok && fault.File == config.Name {
		fault.Cause += doc.formatHint(format)
	}
	return err
}

// parseAs reads the syntaxes that need nothing but their text.
func parseAs(format Format, text io.Reader, config *parse.Config, sinks []parse.Sink) error {
	if format == NTriples || format == NQuads {
		return ntriples.Parse(text, config, format == NQuads, sinks)
	}
	return parse.Collect(sinks, func(out *parse.Output) error {
		switch format {
		case RDFXML:
			return rdfxml.Parse(text, config, out)
		case HDT:
			return hdt.Parse(text, config, out)
		}
		return turtle.Parse(text, config, format == TriG, out)
	})
}

func (r *reading) config(source Source) *parse.Config {
	name := source.Name
	if name == "" {
		name = "input"
	}
	return &parse.Config{
		Name:         name,
		Base:         r.options.Base,
		Graph:        rdf.AppendKey(nil, r.options.Graph),
		Scope:        newScope(),
		MaxTermBytes: r.options.MaxTermBytes,
		Lenient:      r.options.Lenient,
		Problem:      r.addProblem,
		Prefix:       r.addPrefix,
	}
}

// newScope draws 70 random bits, so that loads need not know of each other:
// among a million files, two share a scope with odds below one in a billion.
func newScope() string { return "b" + strings.ToLower(rand.Text()[:14]) }

func (r *reading) addProblem(p Problem) {
	if p.Repaired {
		r.report.Repaired++
	} else {
		r.report.Skipped++
	}
	if len(r.report.Problems) < maxReportedProblems {
		r.report.Problems = append(r.report.Problems, p)
	}
	if r.options.OnProblem != nil {
		r.options.OnProblem(p)
	}
}

func (r *reading) addPrefix(name, iri string) {
	if !r.declared[name] {
		r.declared[name] = true
		r.report.Prefixes = append(r.report.Prefixes, Prefix{name, iri})
	}
}

// meter reads a source as it is stored, reporting progress.
type meter struct {
	r       io.Reader
	reading *reading
	// err is kept, because peeking at a buffered reader consumes its error.
	err error
}

func (m *meter) Read(p []byte) (int, error) {
	r := m.reading
	if m.err == nil {
		m.err = r.ctx.Err()
	}
	if m.err != nil {
		return 0, m.err
	}
	n, err := m.r.Read(p)
	if m.err = err; err != nil && err != io.EOF {
		m.err = &sourceError{fileError(r.progress.File, err)}
	}
	r.progress.Bytes += int64(n)
	if r.options.OnProgress != nil {
		r.progress.Statements = r.statements.Load()
		r.options.OnProgress(r.progress)
	}
	return n, m.err
}

// sourceError is a failure to read, which a decompressor must not be blamed for.
type sourceError struct{ error }

func (e *sourceError) Unwrap() error { return e.error }
