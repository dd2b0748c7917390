package table

import (
	"iter"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The dimensions of a graph, and of the pairs of one property.
const (
	subjectDim   = 0
	predicateDim = 1
	objectDim    = 1
)

var rdfType = rdf.NewIRI(rdf.RDFType)

// rows reads those of one table in one snapshot.
type rows struct {
	*schema.Table
	snap  *store.Snapshot
	pairs map[string]hypertrie.Node
	// hashed has, for the columns whose values have several spellings, their terms by a hash of the value.
	hashed map[int]map[uint64][]store.ID
}

func rowsOf(t *schema.Table, snap *store.Snapshot) *rows {
	return &rows{Table: t, snap: snap, pairs: map[string]hypertrie.Node{}}
}

func (r *rows) id(term rdf.Term) store.ID {
	if id, ok := r.snap.Lookup(term); ok {
		return id
	}
	return 0
}

func (r *rows) pairsOf(property string) hypertrie.Node {
	node, ok := r.pairs[property]
	if !ok {
		node = r.snap.Graph(store.DefaultGraph).Slice(predicateDim, r.id(rdf.NewIRI(property)))
		r.pairs[property] = node
	}
	return node
}

func (r *rows) members() hypertrie.Node {
	node, ok := r.pairs[r.Class]
	if !ok {
		node = r.pairsOf(rdf.RDFType).Slice(objectDim, r.id(rdf.NewIRI(r.Class)))
		r.pairs[r.Class] = node
	}
	return node
}

func (r *rows) has(subject store.ID) bool { return r.members().Contains(hypertrie.Tuple{subject}) }

func (r *rows) objects(subject store.ID, property string) hypertrie.Node {
	return r.pairsOf(property).Slice(subjectDim, subject)
}

// object returns a property's only one, or 0.
func (r *rows) object(subject store.ID, property string) store.ID {
	objects := r.objects(subject, property)
	if objects.Empty() {
		return 0
	}
	edges := objects.Edges(0)
	id, _ := edges.Next(0)
	return id
}

func (r *rows) decode(object store.ID, column int) value.Value {
	if object == 0 {
		return value.Null
	}
	v, _ := graph.StoredCell(r.snap.Key(object), r.Columns[column].Type()) // every writer has been held to the type
	return v
}

func (r *rows) cell(subject store.ID, column int) value.Value {
	return r.decode(r.object(subject, r.Columns[column].Property), column)
}

func (r *rows) cells(subject store.ID, columns []int) Row {
	row := make(Row, len(columns))
	for i, column := range columns {
		row[i] = r.cell(subject, column)
	}
	return row
}

func (r *rows) row(subject store.ID) Row {
	row := make(Row, len(r.Columns))
	for i := range row {
		row[i] = r.cell(subject, i)
	}
	return row
}

// statements appends all that a subject has of some properties.
func (r *rows) statements(dst []rdf.Quad, subject store.ID, properties []string) []rdf.Quad {
	term := r.snap.Term(subject)
	for _, property := range properties {
		if objects := r.objects(subject, property); !objects.Empty() {
			for object := range objects.Keys(0) {
				dst = append(dst, rdf.Quad{Subject: term, Predicate: rdf.NewIRI(property), Object: r.snap.Term(object)})
			}
		}
	}
	return dst
}

// chunks yields the keys of a node's first dimension, some at a time.
func chunks(node hypertrie.Node) iter.Seq[[]store.ID] {
	return func(yield func([]store.ID) bool) {
		if node.Empty() {
			return
		}
		edges := node.Edges(0)
		for ids := edges.AppendKeys(nil, 0, BatchRows); len(ids) > 0; ids = edges.AppendKeys(nil, ids[len(ids)-1]+1, BatchRows) {
			if !yield(ids) {
				return
			}
		}
	}
}

// find yields the rows whose columns are not distinct from the values. It starts from the
// value that the fewest rows have. A column of -1 is not compared.
func (r *rows) find(columns []int, values Row) iter.Seq[store.ID] {
	return func(yield func(store.ID) bool) {
		candidates, start := r.narrowest(columns, values)
		for _, node := range candidates {
			if node.Empty() {
				continue
			}
			for subject := range node.Keys(0) {
				matches := true
				for i, column := range columns {
					matches = matches && (i == start || column < 0 || value.Equal(r.cell(subject, column), values[i]))
				}
				if matches && !yield(subject) {
					return
				}
			}
		}
	}
}

// narrowest returns the subjects that have one of the values, and which that is; or all, and -1.
func (r *rows) narrowest(columns []int, values Row) (candidates []hypertrie.Node, start int) {
	start = -1
	for i, column := range columns {
		if column < 0 || values[i].IsNull() {
			continue
		}
		c := r.Columns[column]
		if term, ok := graph.EqualTerm(values[i], c.Type(), c.Typmod); ok {
			if subjects := r.pairsOf(c.Property).Slice(objectDim, r.id(term)); start < 0 || subjects.Size() < candidates[0].Size() {
				candidates, start = append(candidates[:0], subjects), i
			}
			if candidates[0].Size() <= 1 {
				break
			}
		}
	}
	if start >= 0 {
		return candidates, start
	}
	for i, column := range columns {
		if column >= 0 && !values[i].IsNull() {
			for _, object := range r.hashOf(column)[value.Hash(0, values[i])] {
				if value.Equal(r.decode(object, column), values[i]) {
					candidates = append(candidates, r.pairsOf(r.Columns[column].Property).Slice(objectDim, object))
				}
			}
			return candidates, i
		}
	}
	return []hypertrie.Node{r.members()}, -1
}

func (r *rows) hashOf(column int) map[uint64][]store.ID {
	if r.hashed == nil {
		r.hashed = map[int]map[uint64][]store.ID{}
	}
	if pairs := r.pairsOf(r.Columns[column].Property); r.hashed[column] == nil && !pairs.Empty() {
		terms := map[uint64][]store.ID{}
		for object := range pairs.Keys(objectDim) {
			hash := value.Hash(0, r.decode(object, column))
			terms[hash] = append(terms[hash], object)
		}
		r.hashed[column] = terms
	}
	return r.hashed[column]
}

// first returns the first row that find yields, or 0.
func (r *rows) first(columns []int, values Row) store.ID {
	for subject := range r.find(columns, values) {
		return subject
	}
	return 0
}

func pick(row Row, columns []int) Row {
	picked := make(Row, len(columns))
	for i, column := range columns {
		picked[i] = row[column]
	}
	return picked
}

func (r *rows) all(subjects []store.ID) []Row {
	all := make([]Row, len(subjects))
	for i, subject := range subjects {
		all[i] = r.row(subject)
	}
	return all
}
