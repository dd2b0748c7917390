package graph

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// SubjectColumn is the hidden column of a declared table that has each row's subject.
const SubjectColumn = "ctid"

// Declared is a table that CREATE TABLE has made, as one plan sees it. It is read like a class
// table, but from the default graph alone, and each term is known to be a StoredTerm.
type Declared struct {
	instances
	Definition *schema.Table
	// shown leaves out the columns that are younger than the view that reads the table.
	shown []*schema.Column
	set   *schema.Set
}

// plainStrings is the one form of a column of text.
var plainStrings = []rdf.Term{rdf.NewString("")}

// declared returns nil if there is no such table.
func (r *Resolver) declared(schemaName, name string) (source.Table, error) {
	set, err := schema.Of(r.snapshot)
	if err != nil {
		return nil, err
	}
	found := set.Named(schemaName, name)
	if found.Sequence != nil {
		return sequenceTable(found.Sequence), nil
	} else if found.Kind() != "table" {
		return nil, nil
	}
	def := found.Table
	view := &classView{classTable: &classTable{name: name, Class: def.Class}, graph: r.graph, resolver: r, declared: true}
	view.columns = []tableColumn{textColumn(SubjectColumn, facetValue, 0, resourceTypes)}
	t := &Declared{instances: instances{view}, Definition: def, set: set}
	known, replayed := r.replay.Tables[def.OID]
	for _, c := range def.Columns {
		if replayed && !slices.Contains(known, c.Name) {
			continue
		}
		cells := textColumn(c.Name, facetValue, len(view.columns), termTypes(c.Type()))
		cells.typ, cells.stored = c.Type(), c
		view.columns, view.states = append(view.columns, cells), append(view.states, propertyState{})
		view.Properties = append(view.Properties, property{IRI: c.Property, Column: c.Name, Type: c.TypeOID})
		if t.shown = append(t.shown, c); r.record != nil && !slices.Contains(r.record.Tables[def.OID], c.Name) {
			r.record.Tables[def.OID] = append(r.record.Tables[def.OID], c.Name)
		}
	}
	if r.record != nil && len(def.Columns) == 0 {
		r.record.Tables[def.OID] = nil
	}
	return t, nil
}

// Columns implements source.Table.
func (t *Declared) Columns() []source.Column {
	columns := []source.Column{{Name: SubjectColumn, Type: value.Text, Typmod: value.NoTypmod, Hidden: true}}
	key := t.Definition.PrimaryKey()
	for _, c := range t.shown {
		columns = append(columns, source.Column{
			Name: c.Name, Type: c.Type(), Typmod: c.Typmod, Key: key != nil && len(key.Keys) == 1 && key.Keys[0].Column == c.Name,
		})
	}
	return columns
}

// Supports implements source.Filterer.
func (t *Declared) Supports(condition source.Condition) source.Support {
	switch c := &t.columns[condition.Column]; {
	case c.verbatim(), nativeTypes(c.typ) != 0, c.typ == value.UUID:
		return source.Exact
	}
	return source.Unsupported
}

// Rules implements source.Target.
func (t *Declared) Rules() ([]source.Rule, error) {
	rules := make([]source.Rule, len(t.shown))
	for i, c := range t.shown {
		formula, err := DefaultOf(t.set, c)
		if err != nil {
			return nil, err
		}
		rules[i] = source.Rule{Default: formula, Generated: c.Generated != nil, Identity: c.Identity != "", Always: c.Identity == schema.Always}
	}
	return rules, nil
}

// DefaultOf returns what gives a column its value if a statement does not.
func DefaultOf(set *schema.Set, c *schema.Column) (source.Formula, error) {
	switch {
	case c.Sequence != 0:
		return FormulaOf(&schema.Expression{SQL: schema.NextCall(set.Object(c.Sequence).Sequence.Qualified())})
	case c.Generated != nil:
		return FormulaOf(c.Generated)
	case c.Default != nil:
		return FormulaOf(c.Default)
	}
	return source.Formula{}, nil
}

// FormulaOf parses a stored expression.
func FormulaOf(e *schema.Expression) (f source.Formula, err error) {
	if f.Expr, err = syntax.ParseExpr(e.SQL); err == nil {
		f.Dates, err = e.Dates.Settings()
	}
	return f, err
}

// ownIndex is the index of a declared table's column, or with no property that of its rows.
func ownIndex(snap *store.Snapshot, class, property string) *index {
	return store.Derived[derived](snap).declared.get([2]string{class, property}, func() *index {
		idOf := func(iri string) (id store.ID) {
			id, _ = snap.Lookup(rdf.NewIRI(iri))
			return id
		}
		graph := snap.Graph(store.DefaultGraph)
		if property == "" {
			return newIndex(snap, graph.Slice(predicateDim, idOf(rdf.RDFType)).Slice(1, idOf(class)))
		}
		x := newIndex(snap, graph.Slice(predicateDim, idOf(property)))
		x.bySubject = x.node.Column()
		return x
	})
}

// listStored returns the ids of a declared column's terms that equal some values, if their type lets it name them.
func listStored(snap *store.Snapshot, c *schema.Column, operands []value.Value) (ids []store.ID, ok bool) {
	for _, operand := range operands {
		term, ok := EqualTerm(operand, c.Type(), c.Typmod)
		if !ok {
			return nil, false
		}
		if id, found := snap.Lookup(term); found && id != 0 {
			ids = append(ids, id)
		}
	}
	return ids, true
}

// Counters is a Session that can read the state of a sequence.
type Counters interface {
	Counter(*schema.Sequence) (store.Counter, error)
}

// sequenceColumns are those of a sequence that is read as a table.
var sequenceColumns = []source.Column{
	{Name: "last_value", Type: value.Int8, Typmod: value.NoTypmod},
	{Name: "log_cnt", Type: value.Int8, Typmod: value.NoTypmod},
	{Name: "is_called", Type: value.Bool, Typmod: value.NoTypmod},
}

func sequenceTable(q *schema.Sequence) source.Table {
	return source.Computed(sequenceColumns, func(s source.Session) ([][]value.Value, error) {
		c, err := s.Env().Context.Value(SessionKey{}).(Counters).Counter(q)
		return [][]value.Value{{value.NewInt(c.Value), value.NewInt(0), value.NewBool(c.Used)}}, err
	})
}
