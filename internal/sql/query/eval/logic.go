package eval

import (
	"errors"
	"strings"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// booleans returns a boolean vector in words. One of another form is all NULL.
func booleans(v *column.Vector) *column.Vector {
	if v.Form == column.Int {
		return v
	}
	var nulls column.Vector
	nulls.Fill(value.Null, v.Len())
	return &nulls
}

// connective is AND or OR. Each operand sees the rows that those before it leave open.
func (c *compiler) connective(e *plan.Expr) node {
	decisive := int64(column.Bit(e.Op == plan.Or))
	var operands []node
	for i, arg := range e.Args {
		if i == 0 {
			operands = append(operands, c.node(arg))
		} else {
			operands = append(operands, c.branch(arg))
		}
	}
	var out column.Vector
	var open, rows []int32
	var unknown []bool
	return func(f frame) *column.Vector {
		words := out.Reset(column.Int, f.n)
		open, unknown = column.Sequence(open, f.n), unknown[:0]
		for i := 0; i < len(operands) && len(open) > 0; i++ {
			v, n := booleans(operands[i](f.narrow(open, &rows))), 0
			if len(v.Nulls) == 0 {
				for k, w := range v.Words[:len(open)] {
					open[n] = open[k]
					n += int((w ^ decisive) & 1)
				}
			} else {
				unknown = column.Extend(unknown, f.n)
				for k, null := range v.Nulls[:len(open)] {
					open[n], unknown[open[k]] = open[k], unknown[open[k]] || null
					n += int((v.Words[k]^decisive)&1) | column.Bit(null)
				}
			}
			open = open[:n]
		}
		for i := range words {
			words[i] = decisive
		}
		for _, place := range open {
			if words[place] = 1 - decisive; len(unknown) > 0 && unknown[place] {
				out.SetNull(int(place))
			}
		}
		return &out
	}
}

func not(arg node) node {
	var out column.Vector
	return func(f frame) *column.Vector {
		v := booleans(arg(f))
		words := out.Reset(column.Int, f.n)
		for i, w := range v.Words[:len(words)] {
			words[i] = ^w & 1
		}
		out.Nulls = append(out.Nulls, v.Nulls...)
		return &out
	}
}

func isNull(arg node) node {
	var out column.Vector
	return func(f frame) *column.Vector {
		v, words := arg(f), out.Reset(column.Int, f.n)
		clear(words)
		for i, null := range v.Nulls {
			words[i] = int64(column.Bit(null))
		}
		for i, x := range v.Values {
			words[i] = int64(column.Bit(x.IsNull()))
		}
		return &out
	}
}

func (c *compiler) notDistinct(e *plan.Expr) node {
	nodes, args := c.nodes(e.Args), make([]*column.Vector, 2)
	equal := c.operation(e)
	var out column.Vector
	return func(f frame) *column.Vector {
		evalAll(args, nodes, f)
		v := booleans(equal(args, f.n))
		for i := range out.Reset(column.Int, f.n) {
			if a, b := args[0].IsNull(i), args[1].IsNull(i); a || b {
				out.Words[i] = int64(column.Bit(a == b))
			} else {
				out.Words[i] = v.Words[i]
			}
		}
		return &out
	}
}

// chooser puts the results of CASE or COALESCE together from those of the branches.
type chooser struct {
	pieces, out column.Vector
	// places has, for each row, that of its result among the pieces.
	places []int32
	// open are the rows that no branch has taken yet.
	open, taken, rows []int32
}

// choice is CASE or, without conditions, COALESCE.
func (c *compiler) choice(args []*plan.Expr, conditions bool) node {
	nodes := []node{c.node(args[0])}
	for _, arg := range args[1:] {
		nodes = append(nodes, c.branch(arg))
	}
	ch, last, constant := &chooser{}, len(nodes)-1, make([]bool, len(args))
	for i, arg := range args {
		constant[i] = c.facts(arg).invariant()
	}
	return func(f frame) *column.Vector {
		ch.pieces.Clear()
		ch.open, ch.places = column.Sequence(ch.open, f.n), column.Resize(ch.places, f.n)
		for i := 0; len(ch.open) > 0; i++ {
			v, places := nodes[i](f.narrow(ch.open, &ch.rows)), ch.open
			switch {
			case i == last || !conditions && !v.MayHaveNulls():
				ch.open = ch.open[:0]
			case !conditions:
				ch.keepNulls(v)
				continue
			default:
				if i++; !ch.take(booleans(v)) {
					continue
				}
				v, places = nodes[i](f.narrow(ch.taken, &ch.rows)), ch.taken
			}
			if len(places) == f.n {
				return v
			}
			if constant[i] {
				ch.addOne(v, places)
			} else {
				ch.add(v, places)
			}
		}
		ch.out.Gather(&ch.pieces, ch.places)
		return &ch.out
	}
}

func (ch *chooser) add(v *column.Vector, places []int32) {
	at := int32(ch.pieces.Len())
	for i, place := range places {
		ch.places[place] = at + int32(i)
	}
	ch.pieces.Append(v)
}

// addOne is add for values that are all the same.
func (ch *chooser) addOne(v *column.Vector, places []int32) {
	at, one := int32(ch.pieces.Len()), v.Slice(0, 1)
	for _, place := range places {
		ch.places[place] = at
	}
	ch.pieces.Append(&one)
}

// take moves the open rows for which a condition holds to taken, and reports whether there are any.
func (ch *chooser) take(condition *column.Vector) bool {
	open, taken, left, n := ch.open, column.Resize(ch.taken, len(ch.open)), 0, 0
	for i, place := range open {
		holds := int(condition.Words[i] & 1)
		if len(condition.Nulls) > 0 {
			holds &^= column.Bit(condition.Nulls[i])
		}
		taken[n], open[left] = place, place
		n, left = n+holds, left+1-holds
	}
	ch.open, ch.taken = open[:left], taken[:n]
	return n > 0
}

// keepNulls takes the values of the open rows, and leaves open those that are NULL.
func (ch *chooser) keepNulls(v *column.Vector) {
	ch.add(v, ch.open)
	left := 0
	for i, place := range ch.open {
		ch.open[left] = place
		left += column.Bit(v.IsNull(i))
	}
	ch.open = ch.open[:left]
}

func (c *compiler) with(e *plan.Expr) node {
	subject, outer := c.node(e.Args[0]), c.operand
	var values *column.Vector
	var whole frame
	// placeOf has, by row of the batch, the place of its value.
	var placeOf, places []int32
	var some column.Vector
	c.operand = func(f frame) *column.Vector {
		if f.n == whole.n {
			return values
		}
		if whole.rows == nil {
			some.Gather(values, f.rows)
			return &some
		}
		places = column.Resize(places, f.n)
		for i, row := range f.rows {
			places[i] = placeOf[row]
		}
		some.Gather(values, places)
		return &some
	}
	body := c.node(e.Args[1])
	c.operand = outer
	return func(f frame) *column.Vector {
		if values, whole = subject(f), f; f.rows != nil {
			placeOf = column.Resize(placeOf, int(f.rows[f.n-1])+1)
			for i, row := range f.rows {
				placeOf[row] = int32(i)
			}
		}
		return body(f)
	}
}

// attempt computes an expression, and notes for which rows the data makes it fail.
type attempt struct {
	compute          node
	values           *column.Vector
	pieces, failures column.Vector
}

func (c *compiler) attempt(e *plan.Expr) node {
	tried := e
	if e.Op == plan.Failure {
		tried = e.Args[0]
	}
	a, done := c.attempts[tried]
	if done = done && c.conditional == 0; !done {
		if a = (&attempt{compute: c.branch(tried.Args[0])}); c.conditional == 0 {
			cached(&c.attempts, tried, func() *attempt { return a })
		}
	}
	return func(f frame) *column.Vector {
		if !done {
			a.run(f)
		}
		if e.Op == plan.Failure {
			return &a.failures
		}
		return a.values
	}
}

func (a *attempt) run(f frame) {
	if failureOf(try(func() { a.values = a.compute(f) })).IsNull() {
		a.failures.Fill(value.Null, f.n)
		return
	}
	values, failures := make([]value.Value, f.n), a.failures.ResetBoxed(f.n)
	var row []int32
	for i := range values {
		failures[i] = failureOf(try(func() { values[i] = a.compute(f.narrow([]int32{int32(i)}, &row)).Value(0) }))
	}
	a.pieces.Pack(values)
	a.values = &a.pieces
}

const codeLength = 5

// failureOf returns the text of an error in the data, or NULL for no error. It throws any other.
func failureOf(err error) value.Value {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok && (strings.HasPrefix(string(e.Code), "21") || strings.HasPrefix(string(e.Code), "22")) {
		return value.NewText(string(e.Code) + e.Message)
	}
	check(err)
	return value.Null
}

// ErrorOf returns the error that a plan.Failure stands for.
func ErrorOf(failure value.Value) error {
	return sqlerr.New(sqlerr.Code(failure.Text()[:codeLength]), "%s", failure.Text()[codeLength:])
}
