package exec

import (
	"cmp"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// collation is the order of ORDER BY among ids, as a column.Dictionary.
type collation struct {
	m           *Machine
	left, right decoder
	// codes are those being compared, and values has the first of them decoded, as many as fit.
	codes  []int64
	values []expr.Value
	texts  chunks
	memory operator.Account
	order  func(i, j int32) int
}

// valueBytes is the size of an expr.Value.
const valueBytes = 64

func (m *Machine) newCollation() *collation {
	c := &collation{m: m, memory: m.shared.NewAccount()}
	c.order = c.compareCodes
	m.shared.OnStop(c.release)
	return c
}

func (c *collation) compare(a, b store.ID) int {
	if a == b || c.Ascending(int64(min(a, b)), int64(max(a, b))) {
		return cmp.Compare(a, b)
	}
	return expr.Compare(c.left.value(c.m, a), c.right.value(c.m, b))
}

// Decode gives the terms' keys, which a sort has no use for: they are in another order.
func (c *collation) Decode(dst []value.Value, codes []int64) {
	for i, code := range codes {
		if dst[i] = value.Null; code != 0 {
			dst[i] = value.NewText(c.m.Key(store.ID(code)))
		}
	}
}

// Ascending holds among counts, and among the blank nodes, IRIs and plain strings of
// the sorted dictionary.
func (c *collation) Ascending(low, high int64) bool {
	return store.ID(low) >= naturalTag || store.ID(high) <= c.m.strings.High
}

// Comparer ends the one that it returned before.
func (c *collation) Comparer(codes []int64) func(i, j int32) int {
	clear(c.values)
	c.codes, c.values = codes, c.values[:0]
	var size int64
	for _, code := range codes {
		c.m.tick()
		key := c.left.key(c.m, store.ID(code))
		if size += valueBytes + int64(len(key)); !c.memory.Fits(size) {
			break
		}
		c.values = append(c.values, expr.FromKey(c.texts.keepString(key)))
	}
	return c.order
}

func (c *collation) compareCodes(i, j int32) int {
	if int(max(i, j)) < len(c.values) {
		return expr.Compare(c.values[i], c.values[j])
	}
	c.m.tick()
	return c.compare(store.ID(c.codes[i]), store.ID(c.codes[j]))
}

func (c *collation) release() {
	if clear(c.values); valueBytes*cap(c.values) > c.m.shared.Retain {
		c.values = nil
	}
	c.codes, c.values = nil, c.values[:0]
	c.memory.Release()
}
