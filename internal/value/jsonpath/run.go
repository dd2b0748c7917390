package jsonpath

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// Input is what a path runs on. The texts are canonical.
type Input struct {
	Context  context.Context
	Document string
	// Variables is an object.
	Variables string
	// Zone is for comparing times with and without one, which only UseZone allows.
	Zone    *datetime.Zone
	UseZone bool
	Now     int64
}

// item is a JSON value, or a time and the string that stands for it.
type item struct {
	json   string
	moment *moment
}

func (it item) typeName() string {
	if it.moment != nil {
		return it.moment.typeName()
	}
	return jsontext.TypeOf(it.json)
}

// sink takes the items of a sequence. Its error ends the sequence.
type sink func(item) error

var errEnough = errors.New("the sequence is not needed any further")

// run is one evaluation. A fault of the data is returned, since a predicate or a
// silent caller gets past it. Any other is a panic with a *sqlerr.Error.
type run struct {
	Input
	meter  quota.Meter
	strict bool
	// held is the size of the items that wait in sequences.
	held    int
	objects int
}

// scope is what a step sees of the steps around it.
type scope struct {
	current item
	last    int
	// tolerant passes over items of the wrong shape.
	tolerant bool
}

// Query returns the items. With a fault of the data, it has those before the fault.
func (p *Path) Query(in Input) (items []string, fault, err error) {
	defer quota.Catch(&err)
	r := p.start(in)
	found, fault := r.collect(p.root, r.top(), false)
	for _, it := range found {
		items = append(items, it.json)
	}
	return items, fault, nil
}

// Exists reports whether there is an item.
func (p *Path) Exists(in Input) (found bool, fault, err error) {
	defer quota.Catch(&err)
	r := p.start(in)
	found, fault = r.exists(p.root, r.top())
	return found, fault, nil
}

func (p *Path) start(in Input) *run {
	if in.Variables[0] != '{' {
		panic(sqlerr.New(sqlerr.InvalidParameterValue, `"vars" argument is not an object`))
	}
	return &run{Input: in, meter: quota.NewMeter(in.Context, 0), strict: p.strict}
}

func (r *run) top() scope { return scope{tolerant: !r.strict} }

// exists goes on to the end in strict mode, where a later fault counts.
func (r *run) exists(n *node, s scope) (found bool, fault error) {
	if !r.strict && n.kind == arithmetic && len(n.operands) == 1 && n.next == nil {
		// Here PostgreSQL's sign passes over what is no number.
		operands, fault := r.collect(n.operands[0], s, true)
		return slices.ContainsFunc(operands, func(it item) bool { return it.typeName() == "number" }), fault
	}
	fault = r.sequence(n, s, func(item) error {
		if found = true; r.strict {
			return nil
		}
		return errEnough
	})
	if errors.Is(fault, errEnough) {
		return true, nil
	}
	return found, fault
}

// collect returns a sequence. In lax mode, unwrap puts an array's elements in its place.
func (r *run) collect(n *node, s scope, unwrap bool) (items []item, fault error) {
	const itemBytes = 64
	before := r.held
	defer func() { r.held = before }()
	keep := func(it item) error {
		items, r.held = append(items, it), r.held+itemBytes+len(it.json)
		r.meter.Reach(r.held)
		return nil
	}
	fault = r.sequence(n, s, func(it item) error {
		if unwrap && !r.strict && it.json[0] == '[' {
			return r.eachPart(it, keep)
		}
		return keep(it)
	})
	return items, fault
}

func (r *run) eachPart(container item, out sink) error {
	for _, part := range jsontext.All(container.json) {
		r.meter.Spend(len(part))
		if err := out(item{json: part}); err != nil {
			return err
		}
	}
	return nil
}

// onward returns the sink that applies the accessors from n on.
func (r *run) onward(n *node, s scope, out sink) sink {
	if n == nil {
		return out
	}
	return func(it item) error { return r.access(n, s, it, !r.strict, out) }
}

// sequence evaluates an expression or a predicate.
func (r *run) sequence(n *node, s scope, out sink) error {
	r.meter.Spend(16)
	emit := r.onward(n.next, s, out)
	switch n.kind {
	case literal:
		return emit(item{json: n.text})
	case variable:
		r.meter.Spend(len(r.Variables))
		value, ok := jsontext.Member(r.Variables, n.text)
		if !ok {
			panic(sqlerr.New(sqlerr.UndefinedObject, `could not find jsonpath variable "%s"`, n.text))
		}
		return emit(item{json: value})
	case document:
		return emit(item{json: r.Document})
	case current:
		return emit(s.current)
	case lastIndex:
		return emit(item{json: strconv.Itoa(s.last)})
	case arithmetic:
		return r.arithmetic(n, s, emit)
	}
	return emit(item{json: [...]string{no: "false", unknown: "null", yes: "true"}[r.holds(n, s)]})
}

// misfit is the fault of an item of the wrong shape.
func (s scope) misfit(code sqlerr.Code, format string, args ...any) error {
	if s.tolerant {
		return nil
	}
	return sqlerr.New(code, format, args...)
}

// access applies an accessor. With unwrap, most take an array's elements one by one.
func (r *run) access(n *node, s scope, it item, unwrap bool, out sink) error {
	r.meter.Spend(16 + len(it.json))
	takesArrays := n.kind == elements || n.kind == descendants || n.kind == method && (n.text == "type" || n.text == "size")
	if unwrap && it.json[0] == '[' && !takesArrays {
		return r.eachPart(it, func(element item) error { return r.access(n, s, element, false, out) })
	}
	if n.kind == descendants {
		s.tolerant = true
	}
	emit := r.onward(n.next, s, out)
	switch n.kind {
	case member:
		if value, ok := jsontext.Member(it.json, n.text); ok {
			return emit(item{json: value})
		} else if it.json[0] == '{' {
			return s.misfit(sqlerr.SQLJSONMemberNotFound, `JSON object does not contain key "%s"`, n.text)
		}
		return s.misfit(sqlerr.SQLJSONMemberNotFound, "jsonpath member accessor can only be applied to an object")
	case anyMember:
		if it.json[0] != '{' {
			return s.misfit(sqlerr.SQLJSONObjectNotFound, "jsonpath wildcard member accessor can only be applied to an object")
		}
		return r.eachPart(it, emit)
	case elements:
		return r.elements(n, s, it, emit)
	case descendants:
		return r.descend(n, it, 0, emit)
	case filter:
		if s.current = it; r.holds(n.operands[0], s) != yes {
			return nil
		}
		return emit(it)
	}
	return r.method(n, s, it, emit)
}

func (r *run) descend(n *node, it item, level int, emit sink) error {
	leaves := n.from == lastLevel && n.to == lastLevel
	if level >= n.from || leaves && level > 0 && !jsontext.IsContainer(it.json) {
		if err := emit(it); err != nil {
			return err
		}
	}
	if level >= n.to {
		return nil
	}
	return r.eachPart(it, func(part item) error { return r.descend(n, part, level+1, emit) })
}

func (r *run) elements(n *node, s scope, it item, emit sink) error {
	each := func(out sink) error { return r.eachPart(it, out) }
	if s.last = jsontext.Len(it.json) - 1; it.json[0] != '[' {
		if r.strict {
			return s.misfit(sqlerr.SQLJSONArrayNotFound, "jsonpath array accessor can only be applied to an array")
		}
		each, s.last = func(out sink) error { return out(it) }, 0
	}
	if n.operands == nil {
		return each(emit)
	}
	for i := 0; i < len(n.operands); i += 2 {
		from, err := r.subscript(n.operands[i], s)
		to := from
		if n.operands[i+1] != nil && err == nil {
			to, err = r.subscript(n.operands[i+1], s)
		}
		if err == nil && (from < 0 || from > to || to > s.last) {
			err = s.misfit(sqlerr.InvalidSQLJSONSubscript, "jsonpath array subscript is out of bounds")
		}
		if index := -1; err == nil {
			err = each(func(element item) error {
				if index++; index < from || index > to {
					return nil
				}
				return emit(element)
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) subscript(n *node, s scope) (int, error) {
	items, fault := r.collect(n, s, false)
	if fault != nil {
		return 0, fault
	}
	if len(items) != 1 || items[0].typeName() != "number" {
		return 0, sqlerr.New(sqlerr.InvalidSQLJSONSubscript, "jsonpath array subscript is not a single numeric value")
	}
	index, ok := numberOf(items[0].json).Trunc(0).Int64()
	if !ok || index < math.MinInt32 || index > math.MaxInt32 {
		return 0, sqlerr.New(sqlerr.InvalidSQLJSONSubscript, "jsonpath array subscript is out of integer range")
	}
	return int(index), nil
}
