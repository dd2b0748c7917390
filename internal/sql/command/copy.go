package command

import (
	"cmp"
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sql/copyformat"
	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

var errServerFile = sqlerr.New(sqlerr.InsufficientPrivilege, "COPY cannot use the server's files or programs").
	WithHint(`Use STDIN or STDOUT, as psql's \copy does.`)

func (r *Runner) copyOut(out *stream.Output, st *planning.Statement, c *planning.Call) error {
	tree := st.Tree.(*syntax.Copy)
	if !tree.Client {
		return errServerFile
	}
	p, err := out.Plan(st, c, true)
	if err != nil {
		return err
	}
	// The options are judged before the query can have any effect.
	if out.Copying, err = copyformat.New(tree.Options, p.Shape.Names); err != nil {
		return err
	}
	if out.Copying.Binary {
		out.Formats = stream.BinaryFormats(p.Shape)
	}
	return out.Query(st, c)
}

// LoadOptions are the options of COPY quads FROM STDIN.
type LoadOptions struct {
	// Format names an RDF syntax; if empty, the content decides.
	Format, Graph, Base, Encoding string
	Lenient                       bool
}

func loadOptions(tree *syntax.Copy) (opts LoadOptions, err error) {
	table := tree.Table
	switch {
	case table.Name != "quads" || table.Schema != "" && table.Schema != "public":
		return opts, sqlerr.New(sqlerr.WrongObjectType, `cannot copy to "%s"`, table).WithHint("COPY quads FROM STDIN loads RDF.").At(table.Pos())
	case !tree.Client:
		return opts, errServerFile
	case len(tree.Columns) > 0 || tree.Where != nil:
		return opts, sqlerr.Unsupported("COPY FROM with a column list or WHERE").WithDetail("The data is an RDF document, not rows.")
	}
	fields := map[string]*string{"format": &opts.Format, "graph": &opts.Graph, "base": &opts.Base, "encoding": &opts.Encoding}
	for _, o := range tree.Options {
		lenient, isBool := settings.ParseBool(o.Value)
		switch field := fields[o.Name]; {
		case o.Name == "lenient" && (isBool || !o.HasValue):
			opts.Lenient = lenient || !o.HasValue
		case field == nil || !o.HasValue:
			return opts, sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, o.Name).
				WithHint("The options are FORMAT name, GRAPH 'iri', BASE 'iri', ENCODING 'name' and LENIENT.").At(o.Pos())
		case *field != "":
			return opts, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(o.Pos())
		default:
			*field = o.Value
		}
	}
	return opts, nil
}

func (r *Runner) copyIn(out *stream.Output, tree *syntax.Copy) error {
	if t, err := r.declaredTable(tree.Table); err != nil {
		return err
	} else if t != nil {
		return r.copyRows(out, tree)
	}
	opts, err := loadOptions(tree)
	if sqlerr.CodeOf(err) == sqlerr.WrongObjectType {
		_, missing := r.relation(tree.Table)
		return cmp.Or(missing, err)
	}
	if err != nil {
		return err
	}
	if r.options.CopyIn == nil {
		return sqlerr.Unsupported("COPY FROM STDIN without a server").WithHint("Use the driver's Load function, or the load command.")
	}
	return r.Load(out, opts, func() (io.Reader, error) {
		data, err := r.options.CopyIn(CopyShape{})
		return newUnmarked(data), err
	})
}

func (opts LoadOptions) parse() (options store.LoadOptions, err error) {
	options.Base, options.Encoding, options.Lenient = opts.Base, opts.Encoding, opts.Lenient
	options.Format, err = rdfio.ParseFormat(opts.Format)
	if err == nil && opts.Graph != "" {
		options.Graph, err = rdf.NewIRI(opts.Graph), rdf.CheckIRI(opts.Graph)
	}
	if err == nil && opts.Base != "" {
		err = rdf.CheckIRI(opts.Base)
	}
	if err != nil {
		return options, sqlerr.New(sqlerr.InvalidParameterValue, "%w", err)
	}
	return options, nil
}

// Load adds the RDF that open returns.
func (r *Runner) Load(out *stream.Output, opts LoadOptions, open func() (io.Reader, error)) (err error) {
	defer fault.Recover(&err)
	ctx := out.Context()
	options, err := opts.parse()
	if err != nil {
		return err
	}
	tx, data, err := r.tx.Load(ctx, open)
	if err != nil {
		return err
	}
	var loaded store.LoadResult
	err = r.tx.Guard(ctx, func() (err error) {
		loaded, err = tx.Load(ctx, []rdfio.Source{{Name: "the input", Reader: data}}, options)
		return err
	})
	if err != nil {
		return err
	}
	// A format that marks its own end leaves the client's end of data unread.
	if _, err := io.Copy(io.Discard, data); err != nil {
		return err
	}
	out.Count, out.Changed, out.Wrote = loaded.Added, loaded.Added, true
	for _, problem := range loaded.Problems {
		r.tx.Notify(settings.Warning, sqlerr.Warning, problem.String())
	}
	if loaded.Skipped+loaded.Repaired > 0 {
		r.tx.Notify(settings.Warning, sqlerr.Warning, fmt.Sprintf("skipped %d statements and repaired %d", loaded.Skipped, loaded.Repaired))
	}
	return nil
}
