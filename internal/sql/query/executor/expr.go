package executor

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// eval computes an expression from the machine's slots.
type eval func() value.Value

var (
	sqlTrue  = value.NewBool(true)
	sqlFalse = value.NewBool(false)
)

// variability tells how often the value of an expression can change.
type variability uint8

const (
	trivial variability = iota // never in a run, and costs nothing to get
	perRun
	perRow
)

// compile returns the code for e, or nil if e is nil.
func (m *Machine) compile(e *plan.Expr) eval {
	if e == nil {
		return nil
	}
	code, varies := m.compileExpr(e)
	if varies == perRun {
		return m.oncePerRun(code)
	}
	return code
}

func (m *Machine) compileAll(exprs []*plan.Expr) []eval {
	codes := make([]eval, len(exprs))
	for i, e := range exprs {
		codes[i] = m.compile(e)
	}
	return codes
}

func evalAll(row []value.Value, codes []eval) {
	for i, code := range codes {
		row[i] = code()
	}
}

// compileCondition returns the code that tells whether all conditions are true.
func (m *Machine) compileCondition(conditions []*plan.Expr) eval {
	switch codes := m.compileAll(conditions); len(codes) {
	case 0:
		return func() value.Value { return sqlTrue }
	case 1:
		return codes[0]
	default:
		return func() value.Value {
			for _, code := range codes {
				if !code().Bool() {
					return sqlFalse
				}
			}
			return sqlTrue
		}
	}
}

func (m *Machine) oncePerRun(code eval) eval {
	var run uint64
	var cached value.Value
	m.onStop(func() { cached = value.Null })
	return func() value.Value {
		if run != m.run {
			cached = code()
			run = m.run
		}
		return cached
	}
}

func (m *Machine) compileExpr(e *plan.Expr) (eval, variability) {
	e = e.Bare()
	switch e.Op {
	case plan.Const:
		v := e.Value
		return func() value.Value { return v }, trivial
	case plan.Param:
		return reader(&m.params[e.Number-1]), trivial
	case plan.Column:
		return reader(&m.slots[e.Slot]), perRow
	case plan.Operand:
		return reader(m.operand), perRow
	case plan.With:
		return m.compileWith(e), perRow
	}
	if e.Query != nil {
		return m.compileSubquery(e), perRow
	}
	args, each := make([]eval, len(e.Args)), make([]variability, len(e.Args))
	varies := perRun
	if e.Call != nil && e.Call.Volatility == function.Volatile {
		varies = perRow
	}
	for i, arg := range e.Args {
		args[i], each[i] = m.compileExpr(arg)
		varies = max(varies, each[i])
	}
	for i := range args {
		if varies == perRow && each[i] == perRun {
			args[i] = m.oncePerRun(args[i])
		}
	}
	return m.combine(e, args), varies
}

func reader(v *value.Value) eval { return func() value.Value { return *v } }

func (m *Machine) compileWith(e *plan.Expr) eval {
	subject, outer, operand := m.compile(e.Args[0]), m.operand, new(value.Value)
	m.operand = operand
	body := m.compile(e.Args[1])
	m.operand = outer
	return func() value.Value {
		*operand = subject()
		return body()
	}
}

// combine returns the code for e, given that of its arguments.
func (m *Machine) combine(e *plan.Expr, args []eval) eval {
	switch e.Op {
	case plan.And, plan.Or:
		return connective(args, e.Op == plan.Or)
	case plan.Not:
		return func() value.Value {
			v := args[0]()
			if v.IsNull() {
				return v
			}
			return value.NewBool(!v.Bool())
		}
	case plan.IsNull:
		return func() value.Value { return value.NewBool(args[0]().IsNull()) }
	case plan.NotDistinct:
		equal := m.binary(e.Call)
		return func() value.Value {
			a, b := args[0](), args[1]()
			if a.IsNull() || b.IsNull() {
				return value.NewBool(a.IsNull() == b.IsNull())
			}
			return equal(a, b)
		}
	case plan.Case:
		return func() value.Value {
			last := len(args) - 1
			for i := 0; i < last; i += 2 {
				if args[i]().Bool() {
					return args[i+1]()
				}
			}
			return args[last]()
		}
	case plan.Coalesce:
		return func() value.Value {
			for _, arg := range args {
				if v := arg(); !v.IsNull() {
					return v
				}
			}
			return value.Null
		}
	case plan.AnyArray, plan.AllArray:
		return m.quantified(e, args[0], args[1])
	}
	return m.call(e.Call, args)
}

// connective is OR if decisive is true, and else AND.
func connective(args []eval, decisive bool) eval {
	return func() value.Value {
		result := value.NewBool(!decisive)
		for _, arg := range args {
			if v := arg(); v.IsNull() {
				result = v
			} else if v.Bool() == decisive {
				return v
			}
		}
		return result
	}
}

func (m *Machine) call(call *function.Call, args []eval) eval {
	if len(args) == 2 && call.Comparison {
		left, right, compare := args[0], args[1], m.binary(call)
		return func() value.Value { return compare(left(), right()) }
	}
	values, strict, run := make([]value.Value, len(args)), call.Strict, call.Eval
	return func() value.Value {
		null := false
		for i, arg := range args {
			v := arg()
			values[i], null = v, null || v.IsNull()
		}
		if null && strict {
			return value.Null
		}
		v, err := run(m.env, values)
		check(err)
		return v
	}
}

// outcomes holds the result of each comparison when the left is less, equal and greater.
var outcomes = map[string][3]bool{
	"=": {false, true, false}, "<>": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false},
	">": {false, false, true}, ">=": {false, true, true},
}

// binary returns an operator as a function of two values.
func (m *Machine) binary(call *function.Call) func(a, b value.Value) value.Value {
	if outcome, ok := outcomes[call.Name]; ok && call.Comparison {
		return func(a, b value.Value) value.Value {
			if a.IsNull() || b.IsNull() {
				return value.Null
			}
			return value.NewBool(outcome[min(max(value.Compare(a, b), -1), 1)+1])
		}
	}
	values := make([]value.Value, 2)
	return func(a, b value.Value) value.Value {
		if call.Strict && (a.IsNull() || b.IsNull()) {
			return value.Null
		}
		values[0], values[1] = a, b
		v, err := call.Eval(m.env, values)
		check(err)
		return v
	}
}

// quantified is ANY or ALL over an array.
func (m *Machine) quantified(e *plan.Expr, left, right eval) eval {
	decisive, compare := e.Op == plan.AnyArray, m.binary(e.Call)
	var set *arraySet
	if decisive && e.IsComparison("=") || !decisive && e.IsComparison("<>") {
		set = &arraySet{table: m.newHashTable(1, 1), key: make([]value.Value, 1)}
		m.onStop(func() { set.array = value.Null })
	}
	return func() value.Value {
		v, array := left(), right()
		if array.IsNull() {
			return value.Null
		}
		result := value.NewBool(!decisive)
		if set != nil && !v.IsNull() && set.covers(array) {
			if set.has(v) {
				return value.NewBool(decisive)
			} else if set.has(value.Null) {
				return value.Null
			}
			return result
		}
		for _, element := range array.Array().Elems {
			m.tick()
			if outcome := compare(v, element); outcome.IsNull() {
				result = outcome
			} else if outcome.Bool() == decisive {
				return outcome
			}
		}
		return result
	}
}

// arraySet hashes a long array once it has been searched a few times in a row.
type arraySet struct {
	table    *hashTable
	array    value.Value
	searches int
	key      []value.Value
}

// covers notes a search of the array, and reports whether it is hashed.
func (s *arraySet) covers(array value.Value) bool {
	const longArray, repeatedly = 8, 4
	if array != s.array {
		s.array, s.searches = array, 0
	}
	if s.searches == repeatedly {
		return true
	}
	elements := array.Array().Elems
	if len(elements) < longArray {
		return false
	}
	if s.searches++; s.searches < repeatedly {
		return false
	}
	s.table.reset()
	for i := range elements {
		s.table.insert(elements[i : i+1])
	}
	return true
}

func (s *arraySet) has(v value.Value) bool {
	s.key[0] = v
	return s.table.find(s.key) >= 0
}
