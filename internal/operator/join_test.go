package operator_test

import (
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/value"
)

// joinForm is which rows a join gives.
type joinForm struct {
	pairs, notIn bool
	probe, build operator.Alone
}

var joinForms = map[string]joinForm{
	"inner":      {pairs: true},
	"left":       {pairs: true, probe: operator.Unmatched},
	"right":      {pairs: true, build: operator.Unmatched},
	"full":       {pairs: true, probe: operator.Unmatched, build: operator.Unmatched},
	"semi":       {probe: operator.Matched},
	"anti":       {probe: operator.Unmatched},
	"mark":       {probe: operator.Marked},
	"right semi": {build: operator.Matched},
	"right anti": {build: operator.Unmatched},
	"not in":     {probe: operator.Unmatched, notIn: true},
}

func TestJoinsMatchNestedLoops(t *testing.T) {
	for name, form := range joinForms {
		t.Run(name, func(t *testing.T) {
			forSeeds(t, 120, func(tr *trial) { tr.check(tr.join(form)) })
		})
	}
}

// joinCase is a join of two tables, whose columns are three keys and the row's number.
type joinCase struct {
	operator.Join
	probe, build *table
	// residual is given a whole row of each.
	residual func(p, b row) bool
}

func (tr *trial) join(form joinForm) subject {
	const width = 4
	domains := tr.domains(width - 1)
	domains[2] = domains[1]
	c := &joinCase{probe: tr.table(domains), build: tr.table(domains)}
	c.Pairs, c.NotIn = form.pairs, form.notIn
	keys, all := tr.someOf(width-1, 3), operator.Columns(width)
	if form.notIn {
		keys = []int{0}
	}
	if tr.chance(5) {
		keys = []int{0}
		c.makeMergeable(tr)
	}
	for range keys {
		c.NullsMatch = append(c.NullsMatch, !form.notIn && tr.chance(3))
	}
	c.Probe = operator.Side{Input: c.probe.disguised(), Keys: keys, Test: all, Alone: form.probe}
	c.Build = operator.Side{Input: c.build.disguised(), Keys: keys, Test: all, Alone: form.build}
	if form.pairs || form.probe != operator.NoRows {
		c.Probe.Keep = tr.someOf(width, width)
	}
	if form.pairs || form.build != operator.NoRows {
		c.Build.Keep = tr.someOf(width, width)
	}
	switch {
	case len(keys) == 0 && !tr.chance(3):
		c.makeRange(tr)
	case !form.notIn && tr.chance(2):
		c.residual = func(p, b row) bool { return (p[3].Int()+b[3].Int())%3 == 0 }
	}
	if c.residual != nil {
		c.Residual = new(predicate(func(r row) bool { return c.residual(r[:width], r[width:]) }))
	}
	switch {
	case len(keys) > 0 && form.build == operator.NoRows && !form.notIn && tr.chance(3):
		c.LookUps = oneOf(tr, 1, 10, 1000)
		passKeys(tr, &c.Probe, &c.Build)
	case form.probe != operator.Unmatched && form.probe != operator.Marked && tr.chance(2):
		passKeys(tr, &c.Build, &c.Probe)
	}
	if c.LookUps == 0 && tr.chance(3) {
		c.keepBetweenPasses(tr)
	}
	return subject{tr.run.Join(c.Join), c.nestedLoops, func(bool) bool { return tr.run.SpillBytes == 0 }}
}

// makeMergeable makes the first column one of sparse integers, which ascend in the stored rows.
func (c *joinCase) makeMergeable(tr *trial) {
	c.probe.domains[0], c.build.domains[0] = nil, nil
	c.build.sizes = []int{30, 200}
	c.build.arrange = func(rows []row) {
		key := int64(0)
		for _, r := range rows {
			key += 100 * tr.Int64N(3)
			r[0] = value.NewInt(key)
		}
	}
	c.probe.arrange = func(rows []row) {
		for i, r := range rows {
			r[0] = oneOf(tr, value.NewInt(100*int64(i)), value.NewInt(100*int64(i)), value.NewInt(50*tr.Int64N(500)-100), value.Null)
		}
	}
}

func (c *joinCase) makeRange(tr *trial) {
	r := oneOf(tr,
		operator.Range{Low: 1, Upper: 1, High: operator.None, Lower: operator.None},
		operator.Range{Low: operator.None, Upper: operator.None, High: 1, Lower: 2},
		operator.Range{Low: 1, Upper: 1, High: 2, Lower: 1},
		operator.Range{Low: 1, Upper: 2, High: 1, Lower: 1},
		operator.Range{Low: 1, Upper: 2, High: 2, Lower: 1})
	atMost := func(a, b value.Value) bool { return !a.IsNull() && !b.IsNull() && value.Compare(a, b) <= 0 }
	c.Range, c.residual = &r, func(p, b row) bool {
		return (r.Low == operator.None || atMost(b[r.Low], p[r.Upper])) && (r.High == operator.None || atMost(p[r.Lower], b[r.High]))
	}
}

func passKeys(tr *trial, from, to *operator.Side) {
	from.Passed = make([]*operator.KeyFilter, len(from.Keys))
	for i, key := range to.Keys {
		if !tr.chance(4) {
			from.Passed[i] = &operator.KeyFilter{}
			to.Input = operator.Sieve(to.Input, to.Test, key, from.Passed[i], tr.chance(2))
		}
	}
}

// keepBetweenPasses lets the stored table change only now and then.
func (c *joinCase) keepBetweenPasses(tr *trial) {
	changed, arrange := false, c.build.arrange
	c.build.arrange = func(rows []row) {
		if changed = true; arrange != nil {
			arrange(rows)
		}
	}
	c.Stale = func() bool {
		stale := changed
		changed, c.build.frozen = false, tr.chance(2)
		return stale
	}
}

func (c *joinCase) matches(p, b row) bool {
	for i, key := range c.Probe.Keys {
		if null := p[key].IsNull() || b[key].IsNull(); null && c.NotIn {
			return true
		} else if null && !c.NullsMatch[i] || !value.Equal(p[key], b[key]) {
			return false
		}
	}
	return c.residual == nil || c.residual(p, b)
}

func (c *joinCase) nestedLoops() (rows []row) {
	nulls := make(row, len(c.probe.domains))
	give := func(p, b row, mark ...value.Value) {
		rows = append(rows, slices.Concat(Pick(p, c.Probe.Keep), Pick(b, c.Build.Keep), mark))
	}
	wanted := func(alone operator.Alone, matched bool) bool {
		return alone == operator.Matched && matched || alone == operator.Unmatched && !matched
	}
	buildMatched := make([]bool, len(c.build.rows))
	for _, p := range c.probe.rows {
		var matched []row
		for i, b := range c.build.rows {
			if c.matches(p, b) {
				matched, buildMatched[i] = append(matched, b), true
			}
		}
		if r := c.Range; r != nil { // pairs come in the order of the index
			by := r.Low
			if by == operator.None {
				by = r.High
			}
			slices.SortStableFunc(matched, func(a, b row) int { return value.Compare(a[by], b[by]) })
		}
		for _, b := range matched {
			if c.Pairs {
				give(p, b)
			}
		}
		if c.Probe.Alone == operator.Marked {
			give(p, nulls, value.NewBool(len(matched) > 0))
		} else if wanted(c.Probe.Alone, len(matched) > 0) {
			give(p, nulls)
		}
	}
	for i, b := range c.build.rows {
		if wanted(c.Build.Alone, buildMatched[i]) {
			give(nulls, b)
		}
	}
	return rows
}
