package exec

import (
	"context"
	"errors"
	"slices"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/warning"
)

// Id ranges turn terms away unseen, also those for which a comparison fails by its types.
// For the sake of the warning, a condition is evaluated on a few that would have reached it.

const (
	// maxSuspects bounds those terms, and maxSearches the searches for them, in a run.
	maxSuspects, maxSearches = 16, 64
	// searchPolls bounds the work of a match's searches, to about a millisecond.
	searchPolls = 16
)

func (m *Machine) warnedOfMismatch() bool { return m.eval.HasWarned(warning.MismatchedComparison) }

// examine is given a term that the ranges have turned away, and that is in the row.
func (c *condition) examine(id store.ID) {
	if m := c.m; c.examined < maxSuspects && c.mismatched.Has(m.snap.Group(id)) && !m.warnedOfMismatch() {
		c.examined++
		c.evaluate(id)
	}
}

// searchEffort is the context of a match's searches in one run. It ends them by itself.
type searchEffort struct {
	context.Context
	run             uint64
	searches, polls int
}

var errEnoughEffort = errors.New("the search has taken long enough")

func (e *searchEffort) Err() error {
	if e.polls++; e.polls > searchPolls {
		return errEnoughEffort
	}
	return nil
}

// examineDomains looks for mismatches, if a pattern has any terms of such types.
func (op *match) examineDomains() {
	m := op.m
	for i := range op.domains {
		d := &op.domains[i]
		if m.row[d.slot] != 0 {
			continue
		}
		var suspects idrange.Groups
		for _, c := range d.conditions {
			c.prepare()
			suspects |= c.mismatched
		}
		if suspects == 0 || suspects&op.groupsOf(d) == 0 || m.warnedOfMismatch() {
			continue
		}
		if op.effort.run != m.run {
			op.effort = searchEffort{run: m.run}
		}
		if op.effort.searches++; op.effort.searches <= maxSearches && op.effort.polls <= searchPolls {
			op.searchMismatches(d, suspects)
		}
	}
}

// groupsOf returns the groups that a pattern has for a variable.
func (op *match) groupsOf(d *domain) idrange.Groups {
	m, t := op.m, &op.triples[d.triple]
	if graph := m.id(t.Graph); d.groupsEpoch != m.epoch || d.groupsGraph != graph {
		t.sliceConstants(m, graph)
		if d.groups, d.groupsEpoch, d.groupsGraph = 0, m.epoch, graph; !t.base.Empty() {
			d.groups = m.layout.GroupsOf(new(t.base.Edges(slices.Index(t.free, d.slot))))
		}
	}
	return d.groups
}

// searchMismatches examines the suspects that a variable has in solutions which the other
// conditions would let through.
func (op *match) searchMismatches(d *domain, suspects idrange.Groups) {
	m := op.m
	v := &variant{}
	labels := op.labelOperands(v)
	if !op.slice(v) {
		return
	}
	input := einsum.Input{Nodes: v.nodes, Ranges: make([][]einsum.Range, len(labels))}
	input.Filter = func(filter int, binding []hypertrie.Key) bool { return v.accepts(m, filter, binding) }
	input.Ranges[labels[d.slot]] = m.layout.IDs(suspects)
	for _, c := range op.conditions {
		if label, free := labels[c.only]; free && c.hasOnly {
			c.prepare()
			allowed := c.candidates
			if c.only == d.slot && c.mismatched != 0 {
				allowed = idrange.Normal(slices.Concat(allowed, m.layout.IDs(c.mismatched)))
			}
			if within := input.Ranges[label]; within != nil {
				allowed = idrange.AppendIntersection(nil, within, allowed)
			}
			if input.Ranges[label] = allowed; len(allowed) == 0 {
				return
			}
			if c.exact || c.only == d.slot && c.mismatched != 0 {
				continue
			}
		}
		v.spec.Filters, v.pending = append(v.spec.Filters, labelsOf(labels, c.Reads)), append(v.pending, c)
	}
	v.spec.Result, v.spec.Distinct = labelsOf(labels, plan.Set{d.slot}), true
	compiled, err := einsum.Compile(v.spec)
	m.check(err)
	cursor := compiled.Cursor()
	defer cursor.Close()
	op.effort.Context = m.ctx
	cursor.Reset(&op.effort, input)
	for i := 0; i < maxSuspects && !m.warnedOfMismatch(); i++ {
		batch, _ := cursor.Next(1) // an error only costs the warning
		if batch.Len() == 0 {
			break
		}
		m.row[d.slot] = batch.Keys[0]
		for _, c := range d.conditions {
			c.examine(batch.Keys[0])
		}
		m.row[d.slot] = 0
	}
	op.effort.Context = nil
}
