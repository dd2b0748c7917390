package graph

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// cellReader turns the ids of one column into a vector, for one worker. Text stays ids.
type cellReader struct {
	*decoder
	snapshot *store.Snapshot
	// dictionary is set for a column that is just its terms' texts.
	dictionary column.Dictionary
	// values serves a column whose cells fit words.
	values valueReader
	cells  []value.Value
	out    column.Vector
}

func newCellReader(d *decoder) cellReader {
	r := cellReader{decoder: d}
	if _, fits := wordForm(d.typ); fits && d.facet == facetValue && d.typmod == value.NoTypmod {
		r.values.typ = d.typ
	}
	return r
}

func (r *cellReader) bind(g *Graph, snap *store.Snapshot, dictionary column.Dictionary) {
	if r.snapshot, r.dictionary = snap, dictionary; r.values.typ != nil {
		r.values.bind(g, snap)
	}
}

// read returns the cells of stored terms. They may share the memory of ids.
func (r *cellReader) read(ids []store.ID, format *value.Format) *column.Vector {
	switch {
	case r.dictionary != nil:
		r.out = column.Vector{Form: column.Coded, Dict: r.dictionary, Words: asWords(ids), Nulls: r.out.Nulls}
		r.out.NullWhereZero()
		return &r.out
	case r.values.typ != nil && r.values.read(&r.out, ids):
		return &r.out
	}
	return r.decodeAll(ids, r.snapshot.Key, format)
}

func (r *cellReader) decodeAll(ids []store.ID, key func(store.ID) string, format *value.Format) *column.Vector {
	r.cells = column.Resize(r.cells, len(ids))
	for i, id := range ids {
		var err error
		switch {
		case id == 0:
			r.cells[i] = value.Null
		case i > 0 && id == ids[i-1]:
			r.cells[i] = r.cells[i-1]
		default:
			r.cells[i], err = r.decode(key(id), format)
			check(err)
		}
	}
	if r.out.Form == column.Coded {
		r.out.Words = nil // they were borrowed
	}
	r.out.Pack(r.cells)
	clear(r.cells)
	return &r.out
}

// cell returns that of one id, which is not 0.
func (r *cellReader) cell(id store.ID) value.Value {
	if r.dictionary != nil {
		return value.NewText(r.snapshot.Text(id))
	}
	return r.read([]store.ID{id}, nil).Value(0)
}

// fetcher reads one column of a class table, for one worker.
type fetcher struct {
	cellReader
	table  *classView
	number int
	index  *index
	ids    []store.ID
	// preference is set for a column that picks a language.
	preference *preference
}

func (t *classView) newFetcher(number int) *fetcher {
	f := &fetcher{cellReader: newCellReader(&t.columns[number].decoder), table: t, number: number}
	if languages := t.languagesOf(number); languages != "" {
		f.preference = &preference{ranges: strings.Split(languages, ",")}
	}
	return f
}

// bind turns to the snapshot that a session reads.
func (f *fetcher) bind(session reader) {
	snap, t := session.Snapshot(), f.table
	if f.snapshot == snap {
		f.cellReader.bind(t.graph, snap, f.dictionary)
		return
	}
	check(t.checkSingle(f.number))
	f.index = t.indexOf(session, f.number)
	var dictionary column.Dictionary
	if c := &t.columns[f.number]; c.stored != nil && c.verbatim() {
		dictionary = t.graph.dictionary(snap, plainStrings)
	} else if c.types&^resourceTypes == 0 && c.verbatim() {
		dictionary = t.graph.dictionary(snap, resources)
	} else if c.verbatim() {
		dictionary = t.graph.dictionary(snap, f.index.survey().forms)
	}
	f.cellReader.bind(t.graph, snap, dictionary)
}

// termsOf returns the column's term for each subject. They are valid until the next call.
func (f *fetcher) termsOf(subjects []store.ID) []store.ID {
	if f.number == 0 {
		return subjects
	}
	f.ids = column.Resize(f.ids, len(subjects))
	if f.preference == nil {
		f.index.bySubject.Gather(f.ids, subjects)
		return f.ids
	}
	values := f.index.node.Edges(0)
	for i, subject := range subjects {
		f.ids[i] = f.preference.best(f.snapshot, values.Child(subject))
	}
	return f.ids
}

// subjectsIn returns the ids of a vector of the column id.
func subjectsIn(snap *store.Snapshot, v *column.Vector, buffer *[]store.ID) []store.ID {
	if v.Form == column.Coded {
		return asIDs(v.Words)
	}
	*buffer = column.Resize(*buffer, v.Len())
	for i := range *buffer {
		if (*buffer)[i] = 0; !v.IsNull(i) {
			(*buffer)[i], _ = snap.Lookup(ResourceOf(v.Value(i).Text()))
		}
	}
	return *buffer
}
