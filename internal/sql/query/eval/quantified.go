package eval

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// quantified is ANY or ALL over an array.
func (c *compiler) quantified(e *plan.Expr) node {
	decisive, left := e.Op == plan.AnyArray, c.node(e.Args[0])
	if c.facts(e.Args[1]).invariant() && (decisive && e.IsComparison("=") || !decisive && e.IsComparison("<>")) {
		member := c.member(left, c.invariant(e.Args[1]))
		if decisive {
			return member
		}
		return not(member)
	}
	right := c.node(e.Args[1])
	var flat, out column.Vector
	pair := make([]value.Value, 2)
	return func(f frame) *column.Vector {
		values, arrays := left(f).Flat(&flat), right(f)
		for i := range out.Reset(column.Int, f.n) {
			c.Check()
			result, array := value.NewBool(!decisive), arrays.Value(i)
			if array.IsNull() {
				result = value.Null
			}
			for _, element := range array.Array().Elems {
				outcome, err := value.Null, error(nil)
				if pair[0], pair[1] = values.Value(i), element; !e.Call.Strict || !pair[0].IsNull() && !element.IsNull() {
					outcome, err = e.Call.Eval(c.env(), pair)
				}
				if check(err); outcome.IsNull() {
					result = outcome
				} else if outcome.Bool() == decisive {
					result = outcome
					break
				}
			}
			if out.Words[i] = result.Int(); result.IsNull() {
				out.SetNull(i)
			}
		}
		return &out
	}
}

// member is = ANY of an array that is the same for all rows.
func (c *compiler) member(left node, array func() value.Value) node {
	var set valueSet
	var hashed value.Value
	var s searcher
	c.OnStop(func() {
		set.reset()
		hashed = value.Null
	})
	keys := make([]*column.Vector, 1)
	return func(f frame) *column.Vector {
		keys[0] = left(f)
		now := array()
		if now.IsNull() {
			s.out.Fill(value.Null, f.n)
			return &s.out
		}
		if now != hashed {
			set.reset()
			var elements column.Vector
			if elements.Pack(now.Array().Elems); elements.Len() > 0 {
				set.add(&column.Batch{Len: elements.Len(), Columns: []*column.Vector{&elements}})
			}
			hashed = now
		}
		return s.search(&set, keys, f.n, c.w)
	}
}

// valueSet is rows that IN is asked about.
type valueSet struct {
	table operator.Table
	// withNulls are the distinct rows that have a NULL. If rows have several columns, all has every distinct one.
	withNulls, all column.Batch
	bytes          int64
}

func (s *valueSet) reset() {
	s.table.Reset()
	s.withNulls, s.all, s.bytes = column.Batch{}, column.Batch{}, 0
}

func hasNull(columns []*column.Vector, row int) bool {
	for _, v := range columns {
		if v.IsNull(row) {
			return true
		}
	}
	return false
}

func (s *valueSet) add(b *column.Batch) {
	_, fresh := s.table.Add(b.Columns, b.Len)
	var some column.Batch
	if len(b.Columns) > 1 {
		s.all.Append(some.Gather(b, fresh))
		s.bytes += some.Bytes()
	}
	for i, row := range fresh {
		if hasNull(b.Columns, int(row)) {
			s.withNulls.Append(some.Gather(b, fresh[i:i+1]))
		}
	}
}

// searcher looks rows up in a set, for one worker.
type searcher struct {
	finder operator.Finder
	out    column.Vector
}

func (s *searcher) search(set *valueSet, keys []*column.Vector, n int, w *operator.Worker) *column.Vector {
	words := s.out.Reset(column.Int, n)
	for i, number := range s.finder.Find(&set.table, keys, n) {
		words[i] = int64(column.Bit(number != operator.Absent))
	}
	doubtful := set.withNulls.Len > 0
	for _, v := range keys {
		doubtful = doubtful || v.MayHaveNulls()
	}
	for i := 0; doubtful && set.table.Len() > 0 && i < n; i++ {
		candidates := &set.withNulls
		if hasNull(keys, i) {
			candidates, words[i] = &set.all, 0
		}
		if words[i] == 0 && (len(keys) == 1 && keys[0].IsNull(i) || mayEqual(candidates, keys, i, w)) {
			s.out.SetNull(i)
		}
	}
	return &s.out
}

// mayEqual reports whether some candidate differs from a row only where one of them is NULL.
func mayEqual(candidates *column.Batch, keys []*column.Vector, row int, w *operator.Worker) bool {
	for i := range candidates.Len {
		if i%1024 == 1023 {
			w.Check()
		}
		same := true
		for k, v := range candidates.Columns {
			same = same && (v.IsNull(i) || keys[k].IsNull(row) || value.Equal(v.Value(i), keys[k].Value(row)))
		}
		if same {
			return true
		}
	}
	return false
}
