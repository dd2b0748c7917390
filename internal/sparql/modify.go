package sparql

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/store"
)

// modify runs DELETE/INSERT. The pattern reads a snapshot that the writes leave
// alone, so they can start at once. Only when there are both kinds do the
// insertions wait, as they must follow every deletion.
func (u *updater) modify(snap *store.Snapshot, op *algebra.Modify) error {
	columns := templateColumns{index: map[algebra.Var]int{}}
	columns.collect(op.Delete)
	columns.collect(op.Insert)
	rows, err := u.solutions(snap, op, columns.names)
	if err != nil {
		return err
	}
	defer rows.Close()

	deletions, insertions := u.writer(u.tx.Delete), u.writer(u.tx.Insert)
	waiting := newWaitingSolutions(u.ctx, snap, len(columns.names))
	defer waiting.release()
	hasBlanks := slices.ContainsFunc(op.Insert, func(q algebra.Quad) bool {
		return q.Subject.Term.Kind == rdf.Blank || q.Object.Term.Kind == rdf.Blank
	})
	blanks := blankScope{}
	add := func(q rdf.Quad, _ algebra.Node) error { return insertions.add(q) }
	remove := func(q rdf.Quad, object algebra.Node) error {
		return deletions.addSpellings(snap, q, object.IsVar() && !slices.Contains(u.opts.Args, string(object.Var)))
	}
	insert := func(solution []rdf.Term, count uint64) error {
		if !hasBlanks {
			count = 1
		}
		for range count {
			clear(blanks)
			if err := columns.fill(op.Insert, solution, blanks, add); err != nil {
				return err
			}
			if err := u.ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	}
	err = rows.each(func(solution []rdf.Term, count uint64) error {
		if len(op.Delete) == 0 {
			return insert(solution, count)
		}
		if err := columns.fill(op.Delete, solution, blanks, remove); err != nil || len(op.Insert) == 0 {
			return err
		}
		return waiting.add(solution, count)
	})
	if err != nil {
		return err
	}
	if err := deletions.flush(); err != nil {
		return err
	}
	if err := waiting.each(insert); err != nil {
		return err
	}
	return insertions.flush()
}

func (u *updater) solutions(snap *store.Snapshot, op *algebra.Modify, vars []algebra.Var) (*Rows, error) {
	dataset := datasetOf(op.Using, u.opts.Options)
	if op.Using == nil && op.With != "" {
		dataset.Default, dataset.HasDefault = []string{op.With}, true
	}
	source := &algebra.Query{Form: algebra.Select, Vars: vars, Pattern: &algebra.Project{Input: op.Where, Vars: vars}}
	q, err := prepare(source, u.opts.Options, dataset)
	if err != nil {
		return nil, err
	}
	return q.Run(u.ctx, snap, Input{Args: u.opts.Values})
}

// templateColumns numbers the variables of templates.
type templateColumns struct {
	names []algebra.Var
	index map[algebra.Var]int
}

func (c *templateColumns) collect(template []algebra.Quad) {
	for _, q := range template {
		for _, n := range [...]algebra.Node{q.Subject, q.Predicate, q.Object, q.Graph} {
			if _, known := c.index[n.Var]; n.IsVar() && !known {
				c.index[n.Var], c.names = len(c.names), append(c.names, n.Var)
			}
		}
	}
}

// fill writes the valid statements that a solution makes of a template.
func (c *templateColumns) fill(template []algebra.Quad, solution []rdf.Term, blanks blankScope, write func(q rdf.Quad, object algebra.Node) error) error {
	term := func(n algebra.Node) rdf.Term {
		if n.IsVar() {
			return solution[c.index[n.Var]]
		}
		return blanks.fresh(n.Term)
	}
	isResource := func(t rdf.Term) bool { return t.Kind == rdf.IRI || t.Kind == rdf.Blank }
	for i := range template {
		t := &template[i]
		q := rdf.Quad{Subject: term(t.Subject), Predicate: term(t.Predicate), Object: term(t.Object), Graph: term(t.Graph)}
		if isResource(q.Subject) && q.Predicate.Kind == rdf.IRI && !q.Object.IsZero() && (t.Graph.IsZero() || isResource(q.Graph)) {
			if err := write(q, t.Object); err != nil {
				return err
			}
		}
	}
	return nil
}
