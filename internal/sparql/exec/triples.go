package exec

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// template gives the valid triples that each solution fills in.
type template struct {
	m     *Machine
	node  *plan.Template
	input iterator
	at    int
}

func (b *builder) template(n *plan.Template, d demand) iterator {
	var used []plan.Slot
	for _, triple := range n.Triples {
		used = append(used, triple[:]...)
	}
	at := d.alone(plan.SetOf(used...))
	at.anyCount = d.anyCount
	return &template{m: b.m, node: n, input: b.each(len(n.Blanks) > 0, at, func(d demand) iterator { return b.build(n.Input, d) })}
}

func (t *template) open() {
	t.at = len(t.node.Triples)
	t.input.open()
}

func (t *template) next() uint64 {
	m := t.m
	for {
		m.tick()
		if t.at == len(t.node.Triples) {
			if t.input.next() == 0 {
				m.unbind(t.node.Columns[:])
				return 0
			}
			for _, slot := range t.node.Blanks {
				m.key = rdf.AppendKey(m.key[:0], m.eval.NewBlank().Term())
				m.row[slot] = m.keepNew()
			}
			t.at = 0
			continue
		}
		triple := t.node.Triples[t.at]
		t.at++
		s, p, o := m.id(triple[0]), m.id(triple[1]), m.id(triple[2])
		if subject := m.kind(s); (subject == rdf.IRI || subject == rdf.Blank) && m.kind(p) == rdf.IRI && o != 0 {
			m.restore([]store.ID{s, p, o}, t.node.Columns[:])
			return 1
		}
	}
}

// describe gives the concise bounded description of each resource.
type describe struct {
	m     *Machine
	node  *plan.Describe
	input iterator
	// queue has the subjects that are known but not yet described.
	queue []store.ID
	known idset.Bitmap
	seen  int

	subject, predicate, object store.ID
	predicates, objects        hypertrie.Edges
}

func (d *describe) open() {
	d.queue = d.queue[:0]
	d.known.Clear()
	d.predicates, d.objects = hypertrie.Edges{}, hypertrie.Edges{}
	// A resource given by name is described even if the pattern has no solution.
	d.addResources()
	d.input.open()
}

func (d *describe) addResources() {
	for _, slot := range d.node.Resources {
		d.add(d.m.id(slot))
	}
}

func (d *describe) add(id store.ID) {
	if id != 0 && !IsComputed(id) && d.known.Add(id) {
		d.queue = append(d.queue, id)
		d.m.hold(&d.seen, d.known.Bytes()+8*cap(d.queue))
	}
}

func (d *describe) next() uint64 {
	m := d.m
	for {
		m.tick()
		if object, ok := d.objects.Next(d.object + 1); ok {
			if d.object = object; m.kind(object) == rdf.Blank {
				d.add(object)
			}
			m.restore([]store.ID{d.subject, d.predicate, object}, d.node.Columns[:])
			return 1
		}
		predicate, ok := d.predicates.Next(d.predicate + 1)
		switch last := len(d.queue) - 1; {
		case ok:
			d.predicate, d.object, d.objects = predicate, 0, d.predicates.Child(predicate).Edges(0)
		case last >= 0:
			d.subject, d.queue = d.queue[last], d.queue[:last]
			d.predicate, d.predicates = 0, m.graph(store.DefaultGraph).Slice(0, d.subject).Edges(0)
		case d.input.next() > 0:
			d.addResources()
		default:
			m.unbind(d.node.Columns[:])
			return 0
		}
	}
}
