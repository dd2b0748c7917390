package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	sparqlsyntax "github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// updater is a call of sparql_update.
type updater struct {
	graph   *Graph
	args    signature
	options sparql.Options
	// constant is the update, if its text is the same in every run.
	constant *preparedUpdate
}

type preparedUpdate struct {
	tree      *algebra.Update
	variables []string // those that the arguments bind
}

// Function implements source.Catalog.
func (r *Resolver) Function(call *source.Call) (*function.Call, error) {
	switch {
	case isPublic(call.Name, queryFunction), isPublic(call.Name, termsFunction):
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "%s() returns a table, so it belongs in FROM", call.Name.Name).
			WithHint("Write SELECT * FROM %s(…).", call.Name.Name)
	case !isPublic(call.Name, UpdateFunction):
		return nil, nil
	case r.record != nil:
		return nil, sqlerr.Unsupported("%s() in a view", UpdateFunction).WithDetail("Reading a view must not change the data.")
	}
	args, err := signatureOf(call)
	if err != nil {
		return nil, err
	}
	u := &updater{graph: r.graph, args: args, options: r.sparqlOptions()}
	if text := call.Args[0]; text.Constant && !text.Value.IsNull() {
		if u.constant, err = u.prepare(r.ctx, r.snapshot, text.Value.Text(), text.Expr); err != nil {
			return nil, err
		}
	}
	r.needs.Writes = true
	return &function.Call{Func: function.Func{
		Schema: publicSchema, Name: UpdateFunction, Volatility: function.Volatile,
		Args: append([]*value.Type{value.Text}, args.types...), Result: value.Int8, Eval: u.run,
	}}, nil
}

func (u *updater) prepare(ctx context.Context, snap *store.Snapshot, text string, arg syntax.Expr) (*preparedUpdate, error) {
	bound := func(variable string) bool {
		return slices.ContainsFunc(u.args.names, func(arg syntax.Ident) bool { return finds(arg, variable) })
	}
	tree, err := sparqlsyntax.ParseUpdate(text, sparqlsyntax.Options{Prefixes: snap.Namespace, Bound: bound, Context: ctx})
	if err != nil {
		return nil, syntaxError(err, arg)
	}
	variables, err := updateVariables(tree).named(u.args.names)
	return &preparedUpdate{tree, variables}, err
}

func (u *updater) update(ctx context.Context, snap *store.Snapshot, text string) (*preparedUpdate, error) {
	if u.constant != nil {
		return u.constant, nil
	}
	if len(u.args.names) == 0 {
		return u.prepare(ctx, snap, text, nil) // it holds its data, and will hardly come again
	}
	key := textKey[*updater]{u, text, snap.SchemaVersion()}
	update, ok := u.graph.updates.Get(key)
	if ok {
		return update, nil
	}
	update, err := u.prepare(ctx, snap, text, nil)
	if err == nil {
		u.graph.updates.Add(key, update, cache.CostOf(text))
	}
	return update, err
}

func (u *updater) run(env *function.Env, args []value.Value) (value.Value, error) {
	if args[0].IsNull() {
		return value.Null, nil
	}
	session := env.Context.Value(SessionKey{}).(Session)
	update, err := u.update(env.Context, session.Snapshot(), args[0].Text())
	if err != nil {
		return value.Null, err
	}
	options := sparql.UpdateOptions{Options: u.options, Load: u.graph.load, Values: make([]rdf.Term, len(update.variables))}
	options.Args = update.variables
	for i, arg := range args[1:] {
		// Left unbound, the variable would match everything, and a DELETE take it all.
		if arg.IsNull() {
			return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, `argument "%s" of %s() is NULL`, u.args.names[i].Name, UpdateFunction)
		}
		if options.Values[i], err = termOf(arg, u.args.types[i]); err == nil {
			err = checkStorable(options.Values[i])
		}
		if err != nil {
			return value.Null, err
		}
	}
	changed, err := session.Write(func(ctx context.Context, tx *store.Tx) (int64, error) {
		return sparql.Update(ctx, tx, update.tree, options)
	})
	return value.NewInt(changed), sparqlError(err)
}
