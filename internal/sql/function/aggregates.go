package function

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func defineAggregate(signatures string, start func() Accumulator) {
	add(signatures, func(f *Func) { f.Kind, f.NewAccumulator = Aggregate, start })
}

func defineTypedAggregate(signatures string, start func(c *Call) Accumulator) {
	add(signatures, func(f *Func) {
		f.Kind = Aggregate
		f.Bind = func(c *Call) error {
			c.NewAccumulator = func() Accumulator { return start(c) }
			return nil
		}
	})
}

func init() {
	defineAggregate("count() int8; count(any) int8", func() Accumulator { return new(counter) })
	defineAggregate("regr_count(float8, float8) int8", func() Accumulator { return new(counter) })

	const ordered = "int2 int4 int8 float4 float8 numeric text bpchar oid tid inet pg_lsn date time timetz timestamp timestamptz interval anyarray"
	defineAggregate(each("min(T) T", ordered)+"; bool_and(bool) bool; every(bool) bool", func() Accumulator { return &extreme{worse: 1} })
	defineAggregate(each("max(T) T", ordered)+"; bool_or(bool) bool", func() Accumulator { return &extreme{worse: -1} })

	defineAggregate("sum(int2) int8; sum(int4) int8", folding("+", value.Int8))
	defineAggregate("sum(int8) numeric", func() Accumulator { return new(integerSum) })
	defineAggregate(each("avg(T) numeric", "int2 int4 int8"), func() Accumulator { return &integerSum{average: true} })
	for _, t := range []*value.Type{value.Float4, value.Float8, value.Numeric, value.Interval} {
		defineAggregate(each("sum(T) T", t.Name), folding("+", t))
	}
	defineAggregate(each("avg(T) float8", "float4 float8"), averaging(value.Float8, func(sum value.Value, n int64) (value.Value, error) {
		return value.NewFloat(sum.Float()/float64(n) + 0), nil
	}))
	defineAggregate("avg(numeric) numeric", averaging(value.Numeric, func(sum value.Value, n int64) (value.Value, error) {
		return boxed(sum.Numeric().Div(numeric.FromInt(n)))
	}))
	defineAggregate("avg(interval) interval", averaging(value.Interval, func(sum value.Value, n int64) (value.Value, error) {
		return boxed(sum.Interval().Div(float64(n)))
	}))
	defineAggregate(each("bit_and(T) T", "int2 int4 int8"), folding("&", value.Int8))
	defineAggregate(each("bit_or(T) T", "int2 int4 int8"), folding("|", value.Int8))
	defineAggregate(each("bit_xor(T) T", "int2 int4 int8"), folding("#", value.Int8))

	defineAggregate(each("string_agg(T, T) T lax", "text bytea"), func() Accumulator { return new(joiner) })
	defineAggregate("array_agg(anynonarray) anyarray lax", func() Accumulator { return new(collector) })
	defineAggregate("array_agg(anyarray) anyarray lax", func() Accumulator { return new(stacker) })

	add(`row_number() int8; rank() int8; dense_rank() int8; percent_rank() float8; cume_dist() float8; ntile(int4) int4;
		first_value(anyelement) anyelement; last_value(anyelement) anyelement; nth_value(anyelement, int4) anyelement;`+
		each("T(anyelement) anyelement; T(anyelement, int4) anyelement; T(anycompatible, int4, anycompatible) anycompatible", "lag lead"),
		func(f *Func) { f.Kind = Window })
}

type counter int64

func (c *counter) Add(*Env, []value.Value) error {
	*c++
	return nil
}

func (c *counter) Result(*Env) (value.Value, error) { return value.NewInt(int64(*c)), nil }

// extreme is min or max. Of equal values, the last stays.
type extreme struct {
	best  value.Value
	worse int // what Compare gives for a value that loses
}

func (e *extreme) Add(env *Env, a []value.Value) error {
	if e.best.IsNull() || value.Compare(a[0], e.best) != e.worse {
		e.best = a[0]
	}
	return env.interruption(a[0])
}

func (e *extreme) Result(*Env) (value.Value, error) { return e.best, nil }

// fold combines its values with an operator.
type fold struct {
	operator EvalFunc
	finish   func(total value.Value, count int64) (value.Value, error)
	operands [2]value.Value // the total so far, and room for the next value
	count    int64
}

// lateOperator finds an operator on first use, when all are registered.
func lateOperator(name string, t *value.Type) func() EvalFunc {
	return sync.OnceValue(func() EvalFunc {
		call, err := ResolveOperator(name, t, t)
		if err != nil {
			panic(err)
		}
		return call.Eval
	})
}

func folding(name string, t *value.Type) func() Accumulator {
	operator := lateOperator(name, t)
	return func() Accumulator { return &fold{operator: operator()} }
}

func averaging(t *value.Type, divide func(value.Value, int64) (value.Value, error)) func() Accumulator {
	plus := lateOperator("+", t)
	return func() Accumulator { return &fold{operator: plus(), finish: divide} }
}

func (f *fold) Add(env *Env, a []value.Value) (err error) {
	if f.count++; f.count == 1 {
		f.operands[0] = a[0]
		return nil
	}
	f.operands[1] = a[0]
	f.operands[0], err = f.operator(env, f.operands[:])
	return cmp.Or(err, env.interruption(f.operands[0]))
}

func (f *fold) Result(*Env) (value.Value, error) {
	if f.finish == nil || f.count == 0 {
		return f.operands[0], nil
	}
	return f.finish(f.operands[0], f.count)
}

// integerSum adds in an int64, and moves that to a numeric when it is full.
type integerSum struct {
	recent, count int64
	earlier       numeric.Number
	average       bool
}

func (s *integerSum) Add(_ *Env, a []value.Value) (err error) {
	n := a[0].Int()
	if (s.recent+n > s.recent) != (n > 0) {
		s.earlier, err = s.earlier.Add(numeric.FromInt(s.recent))
		s.recent = 0
	}
	s.recent += n
	s.count++
	return err
}

func (s *integerSum) Result(*Env) (value.Value, error) {
	if s.count == 0 {
		return value.Null, nil
	}
	sum, err := s.earlier.Add(numeric.FromInt(s.recent))
	if s.average && err == nil {
		return boxed(sum.Div(numeric.FromInt(s.count)))
	}
	return boxed(sum, err)
}

type joiner struct {
	text    strings.Builder
	started bool
}

func (j *joiner) Add(env *Env, a []value.Value) error {
	if a[0].IsNull() {
		return nil
	}
	if err := env.charge(len(a[0].Text()) + len(a[1].Text())); err != nil {
		return err
	}
	if j.started {
		j.text.WriteString(a[1].Text())
	}
	j.started = true
	j.text.WriteString(a[0].Text())
	return nil
}

func (j *joiner) Result(*Env) (value.Value, error) {
	if !j.started {
		return value.Null, nil
	}
	return value.NewText(j.text.String()), nil
}

// collector keeps the last argument of every row.
type collector struct{ values []value.Value }

func (c *collector) Add(env *Env, a []value.Value) error {
	v := a[len(a)-1]
	c.values = append(c.values, v)
	return env.charge(v.Size())
}

func (c *collector) Result(*Env) (value.Value, error) {
	if c.values == nil {
		return value.Null, nil
	}
	return value.NewArray(slices.Clip(c.values)), nil
}

type stacker struct{ collector }

func (s *stacker) Add(env *Env, a []value.Value) error {
	if a[0].IsNull() {
		return sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	}
	if len(a[0].Array().Elems) == 0 {
		return sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate empty arrays")
	}
	return s.collector.Add(env, a)
}

func (s *stacker) Result(*Env) (value.Value, error) {
	if s.values == nil {
		return value.Null, nil
	}
	return value.Stack(s.values)
}
