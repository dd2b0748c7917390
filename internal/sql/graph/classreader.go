package graph

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// classReader reads a stretch of a classPass.
type classReader struct {
	pass *classPass
	w    *operator.Worker
	// fetchers has, by column, those that have been needed.
	fetchers []*fetcher
	// The members still to come are those of listed, or else of span.
	listed  operator.Stretch
	span    idRange
	members hypertrie.Edges
	// step is how many members are looked at for a batch. It starts small under a limit.
	step     int
	subjects []store.ID
	links    linkReader
	count    column.Vector
	out      column.Batch
}

// linkReader makes the rows of a link table.
type linkReader struct {
	bySubject hypertrie.Edges
	// waiting are the members whose objects are still to come, the first one's from next on.
	waiting           []store.ID
	next              store.ID
	subjects, objects []store.ID
	places            []store.ID
}

func (p *classPass) Reader(w *operator.Worker) operator.Reader {
	return &classReader{pass: p, w: w, fetchers: make([]*fetcher, len(p.table.columns))}
}

func (r *classReader) fetcher(number int) *fetcher {
	if r.fetchers[number] == nil {
		r.fetchers[number] = r.pass.table.newFetcher(number)
	}
	r.fetchers[number].bind(r.pass.site.Session.(Session))
	return r.fetchers[number]
}

func (r *classReader) Seek(from, to int) {
	p := r.pass
	r.listed.Seek(from, to)
	if r.step = r.w.BatchRows; p.site.Input.Limit > 0 {
		r.step = int(min(int64(r.step), p.site.Input.Limit))
	}
	if !p.listed {
		r.span, r.members = idRange{p.idAt(from), p.idAt(to)}, p.members.terms()
	}
	if p.table.Link {
		r.links.bySubject, r.links.waiting, r.links.next = r.fetcher(1).index.node.Edges(0), nil, 0
	}
}

// nextMembers returns some that pass the tests on a member's own columns, or none at the end.
func (r *classReader) nextMembers() []store.ID {
	for {
		ids := r.candidates()
		if len(ids) == 0 {
			return nil
		}
		for _, t := range r.pass.tests {
			if number := t.cells.number; len(ids) > 0 && (number == 0 || !r.pass.table.Link) {
				cells := r.fetcher(number)
				ids = t.sift(ids, cells.termsOf(ids), cells)
			}
		}
		if len(ids) > 0 {
			return ids
		}
	}
}

func (r *classReader) candidates() []store.ID {
	if r.pass.listed {
		from, to := r.listed.Take(r.w)
		r.subjects = append(r.subjects[:0], r.pass.list[from:to]...)
		return r.subjects
	}
	if r.w.Check(); r.span.first >= r.span.end {
		return nil
	}
	ids := r.members.AppendKeys(r.subjects[:0], r.span.first, r.step)
	if r.subjects, r.step = ids, min(2*r.step, r.w.BatchRows); len(ids) == 0 {
		return nil
	}
	for r.span.first = ids[len(ids)-1] + 1; len(ids) > 0 && ids[len(ids)-1] >= r.span.end; {
		ids = ids[:len(ids)-1]
	}
	return ids
}

func (r *classReader) Next() *column.Batch {
	p := r.pass
	if p.countsOnly() {
		rows := r.listed.To - r.listed.From
		if r.listed.From = r.listed.To; rows == 0 {
			return nil
		}
		r.count.Fill(value.NewInt(int64(rows)), 1)
		r.out.Len, r.out.Columns = 1, append(r.out.Columns[:0], &r.count)
		return &r.out
	}
	var subjects, objects []store.ID
	if p.table.Link {
		subjects, objects = r.nextLinks()
	} else {
		subjects = r.nextMembers()
	}
	if len(subjects) == 0 {
		return nil
	}
	r.out.Len, r.out.Columns = len(subjects), r.out.Columns[:0]
	for _, number := range p.request.Columns {
		cells, terms := r.fetcher(number), objects
		if number == 0 || !p.table.Link {
			terms = cells.termsOf(subjects)
		}
		r.out.Columns = append(r.out.Columns, cells.read(terms, nil))
	}
	if p.request.Duplicates == source.Counted {
		if r.count.Len() != len(subjects) || r.count.Words[0] != 1 {
			r.count.Fill(value.NewInt(1), len(subjects))
		}
		r.out.Columns = append(r.out.Columns, &r.count)
	}
	return &r.out
}

// nextLinks returns some rows of a link table, or none at the end.
func (r *classReader) nextLinks() (subjects, objects []store.ID) {
	l := &r.links
	for {
		if len(l.waiting) == 0 {
			if l.waiting = r.nextMembers(); len(l.waiting) == 0 {
				return nil, nil
			}
		}
		r.w.Check()
		l.expand(r.w.BatchRows)
		for _, t := range r.pass.tests {
			if t.cells.number == 1 {
				l.sift(t, r.fetcher(1))
			}
		}
		if len(l.subjects) > 0 {
			return l.subjects, l.objects
		}
	}
}

// expand makes up to so many rows of the waiting members.
func (l *linkReader) expand(room int) {
	var leaf hypertrie.Node
	var under hypertrie.Edges
	l.subjects, l.objects = l.subjects[:0], l.objects[:0]
	for ; len(l.waiting) > 0; l.waiting, l.next = l.waiting[1:], 0 {
		if !l.bySubject.Descend(l.waiting[0], &leaf) {
			continue
		}
		under.Open(&leaf, 0)
		for l.objects = under.AppendKeys(l.objects, l.next, room-len(l.objects)); len(l.subjects) < len(l.objects); {
			l.subjects = append(l.subjects, l.waiting[0])
		}
		if len(l.objects) == room {
			l.next = l.objects[room-1] + 1
			return
		}
	}
}

func (l *linkReader) sift(t *idTest, cells *fetcher) {
	l.places = column.Resize(l.places, len(l.objects))
	for i := range l.places {
		l.places[i] = store.ID(i)
	}
	kept := t.sift(l.places, l.objects, cells)
	for i, place := range kept {
		l.subjects[i], l.objects[i] = l.subjects[place], l.objects[place]
	}
	l.subjects, l.objects = l.subjects[:len(kept)], l.objects[:len(kept)]
}
