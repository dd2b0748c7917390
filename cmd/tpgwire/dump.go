package main

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store"
)

type dumpCommand struct {
	storeFlag
	Format string `placeholder:"F" env:"TPGWIRE_DUMP_FORMAT" help:"nquads, ntriples, turtle or trig. By default the file's name decides, or else it is nquads."`
	Graph  string `placeholder:"IRI" env:"TPGWIRE_DUMP_GRAPH" help:"Write only this graph, or with \"default\" only the default graph."`
	File   string `arg:"" optional:"" help:"A new file, compressed if its name ends in .gz, .zst or .xz. The default is standard output."`
}

func (c *dumpCommand) Run(ctx context.Context) error {
	format, err := rdfio.ParseFormat(c.Format)
	if err != nil {
		return err
	}
	for _, fallback := range []rdfio.Format{rdfio.FormatOfName(c.File), rdfio.NQuads} {
		if format == 0 {
			format = fallback
		}
	}
	if !format.Writable() {
		return fmt.Errorf("dump writes nquads, ntriples, turtle and trig, not %v", format)
	}
	return c.with(store.Options{ReadOnly: true}, func(st *store.Store) (err error) {
		snapshot, err := st.Snapshot()
		if err != nil {
			return err
		}
		defer snapshot.Release()
		defer blockfile.Recover(&err)
		graphs, err := c.graphs(snapshot, format)
		if err != nil {
			return err
		}
		return toFile(c.File, func(w io.Writer) error { return dump(ctx, w, format, snapshot, graphs) })
	})
}

func (c *dumpCommand) graphs(snapshot *store.Snapshot, format rdfio.Format) ([]store.ID, error) {
	switch c.Graph {
	case "":
		if named := snapshot.Graphs(); len(named) > 0 && !format.HasGraphs() {
			return nil, fmt.Errorf("the store has %s, which %v cannot hold; use --format nquads or trig, or pick one with --graph IRI or --graph default",
				counted(len(named), "named graph"), format)
		}
		return append([]store.ID{store.DefaultGraph}, snapshot.Graphs()...), nil
	case "default":
		return []store.ID{store.DefaultGraph}, nil
	}
	id, ok := snapshot.FindGraph(rdf.NewIRI(c.Graph))
	if !ok {
		return nil, fmt.Errorf("the store has no graph <%s>", c.Graph)
	}
	return []store.ID{id}, nil
}

func dump(ctx context.Context, w io.Writer, format rdfio.Format, snapshot *store.Snapshot, graphs []store.ID) (err error) {
	defer blockfile.Recover(&err)
	writer, err := rdfio.NewWriter(w, format, snapshot.Prefixes())
	if err != nil {
		return err
	}
	for _, graph := range graphs {
		var quad rdf.Quad
		if graph != store.DefaultGraph && format.HasGraphs() {
			quad.Graph = snapshot.Term(graph)
		}
		var subject, predicate store.ID
		for triple := range snapshot.Graph(graph).All() {
			if triple[0] != subject {
				subject, quad.Subject = triple[0], snapshot.Term(triple[0])
			}
			if triple[1] != predicate {
				predicate, quad.Predicate = triple[1], snapshot.Term(triple[1])
			}
			quad.Object = snapshot.Term(triple[2])
			if err := errors.Join(writer.Write(quad), ctx.Err()); err != nil {
				return err
			}
		}
	}
	return writer.Close()
}

// toFile overwrites nothing, and leaves no part of a dump to be taken for the whole.
func toFile(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(os.Stdout)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err := errors.Join(compressed(file, write), file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func compressed(file *os.File, write func(io.Writer) error) (err error) {
	var w io.WriteCloser
	switch strings.ToLower(filepath.Ext(file.Name())) {
	case ".gz":
		w = gzip.NewWriter(file)
	case ".zst", ".zstd":
		w, err = zstd.NewWriter(file)
	case ".xz":
		w, err = xz.NewWriter(file)
	case ".bz2":
		err = errors.New("dump cannot write bzip2; use .gz, .zst or .xz")
	default:
		return write(file)
	}
	if err != nil {
		return err
	}
	return errors.Join(write(w), w.Close())
}
