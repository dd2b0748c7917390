package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// classTable defines a table of the schema classes. Views store it, so its tags
// are part of the file format.
type classTable struct {
	name  string
	Class string `json:"class"`
	// Link tells that the table has a row for each value of its one property,
	// rather than one for each instance.
	Link       bool       `json:"link,omitempty"`
	Properties []property `json:"properties"`
}

type property struct {
	IRI    string    `json:"iri"`
	Column string    `json:"column"`
	Type   value.OID `json:"type"`
	// Languages is set if the column has the best match for those among several values.
	Languages string `json:"languages,omitempty"`
}

func (t *classTable) equal(other *classTable) bool {
	return t == other || t != nil && other != nil &&
		t.Class == other.Class && t.Link == other.Link && slices.Equal(t.Properties, other.Properties)
}

// propertyState is what a plan assumes about a property of a class table.
type propertyState struct {
	types expr.Types
	// several is set if the data no longer suits the column that a view stored.
	several bool
}

func (t *classTable) states(ctx context.Context, snap *store.Snapshot, stored bool) (states []propertyState, err error) {
	var several map[string]bool
	if stored && !t.Link {
		if several, err = properties(ctx, snap, t.Class); err != nil {
			return nil, err
		}
	}
	for _, p := range t.Properties {
		types, err := objectTypes(snap, p.IRI)
		if err != nil {
			return nil, err
		}
		states = append(states, propertyState{types, several[p.IRI] && p.Languages == ""})
	}
	return states, nil
}

func findClassTable(ctx context.Context, snap *store.Snapshot, name, languages string) (*classTable, error) {
	index, err := store.Derived[derived](snap).classIndex(ctx, snap)
	if err != nil {
		return nil, err
	}
	return index.table(ctx, snap, name, languages)
}

// classTable returns nil if there is no such table.
func (r *Resolver) classTable(name string) (_ source.Table, err error) {
	languages := r.options.Languages
	def, stored := r.replay.Classes[name]
	if !stored {
		if def, err = findClassTable(r.ctx, r.snapshot, name, languages); err != nil {
			return nil, err
		}
		r.needs.checks = append(r.needs.checks, func(ctx context.Context, snap *store.Snapshot) bool {
			now, err := findClassTable(ctx, snap, name, languages)
			return err == nil && now.equal(def)
		})
	}
	if def == nil {
		return nil, nil
	}
	if r.record != nil {
		r.record.Classes[name] = def
	}
	states, err := def.states(r.ctx, r.snapshot, stored)
	if err != nil {
		return nil, err
	}
	r.needs.checks = append(r.needs.checks, func(ctx context.Context, snap *store.Snapshot) bool {
		now, err := def.states(ctx, snap, stored)
		return err == nil && slices.Equal(now, states)
	})
	return r.viewOf(def, states), nil
}
