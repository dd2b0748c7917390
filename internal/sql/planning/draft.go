package planning

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// draft makes the plan for one call, and finds the types that its parameters take.
type draft struct {
	planner       Planner
	ctx           context.Context
	query         *syntax.Select
	costs, writes bool
	call          *Call
	textParams    []int
}

// errNoValueYet is the outcome of planning, before there are values, a query
// whose SPARQL text is a parameter.
var errNoValueYet = sqlerr.New(sqlerr.UndefinedParameter, "the query's text is a parameter that has no value yet")

func (d *draft) plan(types []*value.Type) (*Plan, error) {
	pl, c := d.planner, d.call
	options := pl.graphOptions()
	missing := false
	if c.FromGo {
		options.Param = func(n int) (string, bool) {
			if missing = n > len(c.Values); missing || c.Values[n-1].IsNull() || c.Types[n-1] != value.Unknown {
				return "", false
			}
			if !slices.Contains(d.textParams, n) {
				d.textParams = append(d.textParams, n)
			}
			return c.Values[n-1].Text(), true
		}
	}
	resolver := pl.Cache.graph.Resolver(d.ctx, pl.Snapshot, options)
	queryOptions := pl.queryOptions(resolver, types)
	queryOptions.TextParams, queryOptions.Costs, queryOptions.Writes = c.FromGo, d.costs, d.writes
	q, err := query.Prepare(d.ctx, d.query, queryOptions)
	switch {
	case missing:
		return nil, errNoValueYet
	case err != nil:
		return nil, err
	}
	return newPlan(q, resolver.Finish()), nil
}

func isTypeError(err error) bool {
	switch sqlerr.CodeOf(err) {
	case sqlerr.UndefinedFunction, sqlerr.AmbiguousFunction, sqlerr.DatatypeMismatch, sqlerr.CannotCoerce:
		return true
	}
	return false
}

// adapt plans a query that does not take the natural types of its Go values, as
// substr does not take a bigint. Only the parameters whose place asks for another
// type get it, so that one does not change what the others mean. It returns nil
// if that does not help.
func (d *draft) adapt() *Plan {
	p, err := d.plan(nil)
	if err != nil {
		// Nothing decides some type, as in date + $1.
		p, err = d.plan(narrowed(d.call.Types))
	}
	if err != nil || len(p.Params) > len(d.call.Types) {
		return nil
	}
	return d.restore(p, 0, len(p.Params))
}

// narrowed returns types with integer in place of bigint.
func narrowed(types []*value.Type) []*value.Type {
	types = slices.Clone(types)
	for i, t := range types {
		if t == value.Int8 {
			types[i] = value.Int4
		}
	}
	return types
}

// restore gives as many parameters in a range as it can their natural types back.
func (d *draft) restore(p *Plan, from, to int) *Plan {
	types := slices.Clone(p.Params)
	for i := from; i < to; i++ {
		if natural := d.call.Types[i]; natural != value.Unknown {
			types[i] = natural
		}
	}
	if slices.Equal(types, p.Params) {
		return p
	}
	if better, err := d.plan(types); err == nil {
		return better
	}
	if to-from == 1 || d.ctx.Err() != nil {
		return p
	}
	middle := (from + to) / 2
	return d.restore(d.restore(p, from, middle), middle, to)
}
