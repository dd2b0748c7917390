package schema

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// A definition is the metadata with one of these prefixes and its OID.
const (
	tablePrefix     = "table/"
	sequencePrefix  = "sequence/"
	namespacePrefix = "schema/"
	lastOIDKey      = "last oid"
)

// firstOID is above those that are derived from the names of views and class tables.
const firstOID = 1<<30 + 1<<16

// Namespace is a schema that CREATE SCHEMA has made.
type Namespace struct {
	OID  value.OID `json:"oid"`
	Name string    `json:"name"`
}

// Set is all definitions of a snapshot, the oldest first. It is immutable.
type Set struct {
	Tables     []*Table
	Sequences  []*Sequence
	Namespaces []*Namespace

	version    uint64
	byName     map[[2]string]Object
	byOID      map[value.OID]Object
	references map[value.OID][]Reference
}

// Object is a Table, a Sequence, or an Index with its Table. It is zero if there is none.
type Object struct {
	Table    *Table
	Index    *Index
	Sequence *Sequence
}

// Kind is "table", "index" or "sequence", or empty.
func (o Object) Kind() string {
	switch {
	case o.Index != nil:
		return "index"
	case o.Table != nil:
		return "table"
	case o.Sequence != nil:
		return "sequence"
	}
	return ""
}

// Reference is a foreign key with the table that has it.
type Reference struct {
	Child *Table
	*ForeignKey
}

// recent spares each commit the parsing. No two stores of a process share a schema version.
var recent [64]atomic.Pointer[Set]

// Of returns the definitions of a snapshot.
func Of(snap *store.Snapshot) (*Set, error) {
	version := snap.SchemaVersion()
	slot := &recent[version%uint64(len(recent))]
	if s := slot.Load(); s != nil && s.version == version {
		return s, nil
	}
	s := &Set{version: version, byName: map[[2]string]Object{}, byOID: map[value.OID]Object{}, references: map[value.OID][]Reference{}}
	for _, err := range []error{read(snap, tablePrefix, &s.Tables), read(snap, sequencePrefix, &s.Sequences), read(snap, namespacePrefix, &s.Namespaces)} {
		if err != nil {
			return nil, err
		}
	}
	for _, t := range s.Tables {
		if slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Type() == nil }) {
			return nil, sqlerr.New(sqlerr.DataCorrupted, `table "%s" has a column of a type that this program does not know`, t.Name)
		}
		s.add(t.Relation, Object{Table: t})
		for _, x := range t.Indexes {
			s.add(Relation{x.OID, t.Schema, x.Name}, Object{Table: t, Index: x})
		}
		for _, f := range t.ForeignKeys {
			s.references[f.Parent] = append(s.references[f.Parent], Reference{t, f})
		}
	}
	for _, q := range s.Sequences {
		s.add(q.Relation, Object{Sequence: q})
	}
	slot.Store(s)
	return s, nil
}

func read[T any](snap *store.Snapshot, prefix string, into *[]*T) error {
	for _, key := range snap.MetaKeys(prefix) {
		text, _ := snap.Meta(key)
		definition := new(T)
		if err := json.Unmarshal([]byte(text), definition); err != nil {
			return sqlerr.New(sqlerr.DataCorrupted, "cannot read the definition %s: %w", key, err)
		}
		*into = append(*into, definition)
	}
	return nil
}

func (s *Set) add(r Relation, o Object) { s.byName[[2]string{r.Schema, r.Name}], s.byOID[r.OID] = o, o }

// Named returns what has a name in a schema.
func (s *Set) Named(schema, name string) Object { return s.byName[[2]string{schema, name}] }

// Object returns what has an OID.
func (s *Set) Object(oid value.OID) Object { return s.byOID[oid] }

// References lists the foreign keys that refer to a table.
func (s *Set) References(parent value.OID) []Reference { return s.references[parent] }

// Namespace returns nil unless CREATE SCHEMA has made one of that name.
func (s *Set) Namespace(name string) *Namespace {
	for _, n := range s.Namespaces {
		if n.Name == name {
			return n
		}
	}
	return nil
}

// Definition is a *Table, a *Sequence or a *Namespace.
type Definition interface{ key() string }

func (t *Table) key() string     { return tablePrefix + strconv.Itoa(int(t.OID)) }
func (s *Sequence) key() string  { return sequencePrefix + strconv.Itoa(int(s.OID)) }
func (n *Namespace) key() string { return namespacePrefix + strconv.Itoa(int(n.OID)) }

// Save adds or replaces a definition. From its commit on, programs that know of no tables refuse the store.
func Save(ctx context.Context, tx *store.Tx, d Definition) error {
	encoded, err := json.Marshal(d)
	if err == nil {
		err = tx.RequireFormat(ctx, store.TablesFormat)
	}
	if err != nil {
		return err
	}
	return tx.SetMeta(ctx, d.key(), string(encoded))
}

// Remove drops a definition.
func Remove(ctx context.Context, tx *store.Tx, d Definition) error {
	return tx.DeleteMeta(ctx, d.key())
}

// NewOID returns one that no commit has used.
func NewOID(ctx context.Context, tx *store.Tx) (value.OID, error) {
	snap, err := tx.Snapshot()
	if err != nil {
		return 0, err
	}
	defer snap.Release()
	text, _ := snap.Meta(lastOIDKey)
	last, _ := strconv.Atoi(text) // 0 before the first
	next := max(last+1, firstOID)
	return value.OID(next), tx.SetMeta(ctx, lastOIDKey, strconv.Itoa(next))
}
