package graph

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	sparqlsyntax "github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The functions that take SPARQL.
const (
	queryFunction  = "sparql"
	termsFunction  = "sparql_terms"
	UpdateFunction = "sparql_update"
)

// signature is the named arguments of a call.
type signature struct {
	names []syntax.Ident
	types []*value.Type
	terms []expr.Types
}

// signatureOf checks a call's arguments: a text, then name => value for each variable.
func signatureOf(call *source.Call) (sig signature, err error) {
	name := call.Name.Name
	if len(call.Args) == 0 {
		return sig, sqlerr.New(sqlerr.UndefinedFunction, "function %s() does not exist", name).WithHint("Its first argument is the SPARQL text.")
	}
	text := &call.Args[0]
	if n := text.Name.Name; n != "" && n != "query" && n != "update" || text.Type != value.Unknown && text.Type.Category != value.CategoryString {
		return sig, sqlerr.New(sqlerr.UndefinedFunction, "the first argument of %s() must be the SPARQL text", name).At(text.Expr.Pos())
	}
	text.Type = value.Text
	for i := range call.Args[1:] {
		arg := &call.Args[1+i]
		if arg.Type == value.Unknown {
			arg.Type = value.Text
		}
		terms := termTypes(arg.Type)
		if f, ok := arg.Expr.(*syntax.FuncCall); ok && f.Name.Name == "iri" {
			terms = expr.IRIType | expr.BlankType
		}
		switch {
		case arg.Name.Name == "":
			return sig, sqlerr.New(sqlerr.UndefinedFunction, "argument %d of %s() needs the name of a variable", i+2, name).
				WithHint("Write name => value to bind ?name.").At(arg.Expr.Pos())
		case terms == 0:
			return sig, sqlerr.New(sqlerr.DatatypeMismatch, "a value of type %s cannot be bound to ?%s", arg.Type, arg.Name.Name).At(arg.Expr.Pos())
		}
		sig.names, sig.types, sig.terms = append(sig.names, arg.Name), append(sig.types, arg.Type), append(sig.terms, terms)
	}
	return sig, nil
}

// syntaxError points an error in SPARQL at its place in the SQL text, if arg, the
// argument that gave the SPARQL, is a constant there.
func syntaxError(err error, arg syntax.Expr) error {
	e, ok := errors.AsType[*sparqlsyntax.Error](err)
	if !ok {
		return err
	}
	code := sqlerr.SyntaxError
	if e.TooDeep {
		code = sqlerr.StatementTooComplex
	} else if e.TooLarge {
		code = sqlerr.ProgramLimitExceeded
	}
	result := sqlerr.New(code, "syntax error in SPARQL: %w", err)
	switch arg := arg.(type) {
	case *syntax.CastExpr:
		return syntaxError(err, arg.Arg)
	case *syntax.Param:
		return result.At(e.Offset)
	case *syntax.Literal:
		if arg.Verbatim {
			return result.At(arg.ContentAt + e.Offset)
		}
		if plainQuotes := arg.ContentAt == arg.Pos()+1; plainQuotes {
			return result.At(arg.ContentAt + e.Offset + strings.Count(arg.Text[:min(e.Offset, len(arg.Text))], "'"))
		}
	}
	return result
}

// PointOutSPARQL adds to the syntax error of a statement that it is SPARQL, if it is.
func PointOutSPARQL(e *sqlerr.Error, text string) *sqlerr.Error {
	anyPrefix := sparqlsyntax.Options{Prefixes: func(string) (string, bool) { return "urn:any:", true }}
	if _, err := sparqlsyntax.ParseQuery(strings.TrimRight(text, "; \t\r\n"), anyPrefix); err != nil {
		return e
	}
	return e.WithDetail("The statement is SPARQL, and SQL is expected.").WithHint("Write SELECT * FROM sparql($$ … $$).")
}

// queryCall is a call of sparql or sparql_terms, apart from its text.
type queryCall struct {
	graph   *Graph
	name    string
	args    signature
	options sparql.Options
	// columns is the column list, or nil if the query decides.
	columns []source.Column
}

// queryKey is all that a prepared query depends on.
type queryKey struct {
	text, argNames         string
	schemaVersion          uint64
	unionGraph, noOptimize bool
}

// preparedQuery is shared by statements that differ only around their SPARQL, as
// those of clients that write parameters into the text do.
type preparedQuery struct {
	tree  *algebra.Query
	whole *sparql.Query
	args  []string
}

func (c *queryCall) prepare(ctx context.Context, snap *store.Snapshot, text string, arg syntax.Expr) (*preparedQuery, error) {
	var names []byte
	for _, name := range c.args.names {
		names = strconv.AppendBool(strconv.AppendQuote(names, name.Name), name.Quoted)
	}
	key := queryKey{text, string(names), snap.SchemaVersion(), c.options.UnionDefaultGraph, c.options.NoOptimize}
	if q, ok := c.graph.queries.Get(key); ok {
		return q, nil
	}
	text = strings.Clone(text) // the cache must not keep a long statement alive
	key.text = text
	tree, err := sparqlsyntax.ParseQuery(text, sparqlsyntax.Options{Prefixes: snap.Namespace, Context: ctx})
	if err != nil {
		if sparqlsyntax.IsUpdate(text) {
			return nil, sqlerr.New(sqlerr.SyntaxError, "%s() runs queries, and this is an update", c.name).WithHint("Use sparql_update().")
		}
		return nil, syntaxError(err, arg)
	}
	options := c.options
	if len(c.args.names) > 0 {
		if options.Args, err = queryVariables(tree).named(c.args.names); err != nil {
			return nil, err
		}
	}
	whole, err := sparql.Prepare(tree, options)
	if err != nil {
		return nil, sparqlError(err)
	}
	q := &preparedQuery{tree, whole, options.Args}
	c.graph.queries.Offer(key, q, cache.CostOf(text))
	return q, nil
}

// table plans the call for one text.
func (c *queryCall) table(ctx context.Context, snap *store.Snapshot, text string, arg syntax.Expr) (*table, error) {
	q, err := c.prepare(ctx, snap, text, arg)
	if err != nil {
		return nil, err
	}
	t := &table{graph: c.graph, tree: q.tree, whole: q.whole, options: c.options, args: c.args.types}
	t.options.Args = q.args
	types, err := t.whole.Types(snap, c.args.terms)
	if err != nil {
		return nil, sparqlError(err)
	}
	names := t.whole.Columns()
	if c.columns != nil && len(c.columns) != len(names) {
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, "the column list has %d columns, but the SPARQL query has %d", len(c.columns), len(names)).
			WithDetail("The query's columns are: %s.", strings.Join(names, ", "))
	}
	for i, name := range names {
		d := decoder{column: syntax.CutName(name), typ: sqlType(types[i]), typmod: value.NoTypmod}
		if c.name == termsFunction {
			d.facet, d.typ = facetNTriples, value.Text
		}
		if c.columns != nil {
			d.column, d.typ, d.typmod = c.columns[i].Name, c.columns[i].Type, c.columns[i].Typmod
		}
		t.columns = append(t.columns, tableColumn{decoder: d, variable: i, types: types[i]})
	}
	return t, nil
}

// lateScan is a call whose text is known only when it runs: the table, and with
// its request set, a scan of it.
type lateScan struct {
	call    *queryCall
	request source.Request
}

func (l *lateScan) Columns() []source.Column { return l.call.columns }

func (l *lateScan) Scan(request source.Request) (source.Scan, error) {
	return &lateScan{l.call, request}, nil
}

func (l *lateScan) Explain(source.Session) []string {
	return []string{"The SPARQL text is planned when it arrives."}
}

func (l *lateScan) OpenDirect(ctx context.Context, session Session, input *source.Input) (*Cursor, error) {
	if input.Args[0].IsNull() {
		return (&scan{graph: l.call.graph, table: &table{}}).newCursor(), nil
	}
	snap := session.Snapshot()
	key := textKey[*lateScan]{l, input.Args[0].Text(), snap.SchemaVersion()}
	s, ok := l.call.graph.scans.Get(key)
	if !ok {
		t, err := l.call.table(ctx, snap, key.text, nil)
		if err == nil {
			s, err = t.scan(l.request)
		}
		if err != nil {
			return nil, err
		}
		l.call.graph.scans.Add(key, s, cache.CostOf(key.text))
	}
	return s.OpenDirect(ctx, session, input)
}

// TableFunction implements source.Catalog.
func (r *Resolver) TableFunction(call *source.Call) (source.Table, error) {
	if !isPublic(call.Name, queryFunction) && !isPublic(call.Name, termsFunction) {
		return nil, nil
	}
	args, err := signatureOf(call)
	if err != nil {
		return nil, err
	}
	c := &queryCall{graph: r.graph, name: call.Name.Name, args: args, options: r.sparqlOptions(), columns: call.Columns}
	if fixed, ok := r.replay.Calls[call.Name.Pos()]; ok {
		c.columns = sourceColumns(fixed)
	}
	arg := &call.Args[0]
	text, known := arg.Value.Text(), arg.Constant && !arg.Value.IsNull()
	if !known && c.columns != nil {
		return &lateScan{call: c}, nil
	}
	if !known && arg.Param > 0 && r.options.Param != nil {
		text, known = r.options.Param(arg.Param)
	}
	if !known {
		return nil, sqlerr.New(sqlerr.SyntaxError, "%s() needs a column list when its query is not a constant", c.name).
			WithDetail("The columns must be known before the query's text is.").
			WithHint("Name the columns and their types, as in %s($1) AS t(name text, age bigint).", c.name).At(arg.Expr.Pos())
	}
	t, err := c.table(r.ctx, r.snapshot, text, arg.Expr)
	if err != nil {
		return nil, err
	}
	t.estimate = r.estimator(t.tree)
	r.needs.checks = append(r.needs.checks, func(_ context.Context, snap *store.Snapshot) bool {
		types, err := t.whole.Types(snap, args.terms)
		return err == nil && slices.EqualFunc(types, t.columns, func(types expr.Types, c tableColumn) bool { return types == c.types })
	})
	if r.record != nil && call.Columns == nil {
		r.record.Calls[call.Name.Pos()] = storedColumns(t.Columns())
	}
	return t, nil
}

func isPublic(name syntax.Name, function string) bool {
	return name.Name == function && (name.Schema == "" || name.Schema == publicSchema)
}
