package sql

import (
	"context"
	"fmt"
	"io"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sql/copyout"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

// copyQuery returns the query whose rows COPY TO writes, and nil for COPY FROM.
func copyQuery(tree *syntax.Copy) *syntax.Select {
	if tree.From || tree.Query != nil {
		return tree.Query
	}
	body := &syntax.SimpleSelect{From: []syntax.TableExpr{&syntax.TableRef{At: tree.Table.At, Name: tree.Table}}}
	for _, column := range tree.Columns {
		body.Targets = append(body.Targets, syntax.Target{Expr: &syntax.ColumnRef{At: column.At, Parts: []syntax.Ident{column}}})
	}
	if len(tree.Columns) == 0 {
		body.Targets = []syntax.Target{{Expr: &syntax.ColumnRef{Star: true}}}
	}
	return &syntax.Select{Body: body}
}

var errServerFile = sqlerr.New(sqlerr.InsufficientPrivilege, "COPY cannot use the server's files or programs").
	WithHint(`Use STDIN or STDOUT, as psql's \copy does.`)

func (s *Session) copyOut(r *Result, st *statement, c *call) error {
	tree := st.tree.(*syntax.Copy)
	if !tree.Client {
		return errServerFile
	}
	p, err := s.ready(r.stream, st, c, true)
	if err != nil {
		return err
	}
	// The options are judged before the query can have any effect.
	if r.copying, err = copyout.New(tree.Options, p.shape.names); err != nil {
		return err
	}
	if r.copying.Binary {
		r.formats = p.shape.binaryFormats()
	}
	return s.runQuery(r, st, c)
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

func (s *Session) copyIn(r *Result, tree *syntax.Copy) error {
	opts, err := loadOptions(tree)
	if err != nil {
		return err
	}
	if s.options.CopyIn == nil {
		return sqlerr.Unsupported("COPY FROM STDIN without a server").WithHint("Use the driver's Load function, or the load command.")
	}
	return s.load(r, opts, s.options.CopyIn)
}

var loadStatement = &statement{text: "COPY quads FROM STDIN", tree: &syntax.Copy{From: true}}

// Load adds RDF in the current transaction, or in one of its own, and returns
// the number of statements added.
func (s *Session) Load(ctx context.Context, data io.Reader, opts LoadOptions) (int64, error) {
	s.ensureTransaction(oneStatement)
	r := s.begin(ctx, loadStatement)
	r.command, r.commits = "COPY", true
	err := s.admit(loadStatement)
	if err == nil {
		s.setWorking(true)
		err = s.load(r, opts, func() (io.Reader, error) { return data, nil })
	}
	r.finish(err)
	if err := r.Close(); err != nil {
		return 0, err
	}
	return r.changed, nil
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

// load asks for the data only when nothing else can refuse the statement. It does
// not take the writer's turn: the store does, once it has read the data.
func (s *Session) load(r *Result, opts LoadOptions, open func() (io.Reader, error)) (err error) {
	defer recoverTo(&err)
	ctx := &r.stream.execution
	options, err := opts.parse()
	if err != nil {
		return err
	}
	if err := s.mayWrite("COPY FROM"); err != nil {
		return err
	}
	tx, err := s.storeTx(ctx)
	if err != nil {
		return err
	}
	data, err := open()
	if err != nil {
		return err
	}
	s.tx.queried, s.tx.writing = true, true
	loaded, err := tx.Load(ctx, []rdfio.Source{{Name: "the input", Reader: data}}, options)
	if err != nil {
		return err
	}
	// A format that marks its own end leaves the client's end of data unread.
	if _, err := io.Copy(io.Discard, data); err != nil {
		return err
	}
	r.count, r.changed, r.wrote = loaded.Added, loaded.Added, true
	for _, problem := range loaded.Problems {
		s.notify(settings.Warning, sqlerr.Warning, problem.String())
	}
	if loaded.Skipped+loaded.Repaired > 0 {
		s.notify(settings.Warning, sqlerr.Warning, fmt.Sprintf("skipped %d statements and repaired %d", loaded.Skipped, loaded.Repaired))
	}
	return nil
}
