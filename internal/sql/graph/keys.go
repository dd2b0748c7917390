package graph

import (
	"cmp"
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// eachValues gives visit the values that the members of a class have for a property, a few at
// a time and in ascending order, for as long as it wants more.
func eachValues(ctx context.Context, members, pairs hypertrie.Node, visit func([]store.ID) bool) {
	subjects, all := pairs.Edges(0), members.Edges(0)
	links := linkReader{bySubject: pairs.Edges(0)}
	var buffer [256]store.ID
	for chunk := all.AppendKeys(buffer[:0], 0, 1); len(chunk) > 0; {
		next := chunk[len(chunk)-1] + 1
		for links.waiting = subjects.Intersect(chunk); len(links.waiting) > 0; {
			check(ctx.Err())
			links.expand(len(buffer))
			if slices.Sort(links.objects); len(links.objects) > 0 && !visit(slices.Compact(links.objects)) {
				return
			}
		}
		chunk = all.AppendKeys(buffer[:0], next, len(buffer))
	}
}

// hasAll reports whether every one of some ascending ids is a member.
func hasAll(members hypertrie.Node, ids []store.ID) bool {
	edges := members.Edges(0)
	return len(edges.Intersect(slices.Clone(ids))) == len(ids)
}

// pointsInto reports whether all values that a class has for a property are members of another.
func pointsInto(ctx context.Context, snap *store.Snapshot, class, property, target string) (holds bool) {
	pairs, targets := propertyIndex(ctx, snap, property).node, memberIndex(ctx, snap, target).node
	// Most often that holds for the values of all subjects, which are fewer than the statements.
	objects := pairs.Edges(1)
	var buffer [256]store.ID
	chunk := objects.AppendKeys(buffer[:0], 0, len(buffer))
	for len(chunk) > 0 && hasAll(targets, chunk) {
		check(ctx.Err())
		chunk = objects.AppendKeys(buffer[:0], chunk[len(chunk)-1]+1, len(buffer))
	}
	if holds = true; len(chunk) > 0 {
		eachValues(ctx, memberIndex(ctx, snap, class).node, pairs, func(values []store.ID) bool {
			holds = hasAll(targets, values)
			return holds
		})
	}
	return holds
}

// target returns the smallest class that has all values which a class has for a property, or nil.
func (index *classIndex) target(ctx context.Context, snap *store.Snapshot, classIRI, property string) *class {
	var candidates []*class
	_, types, err := typed(ctx, snap)
	check(err)
	eachValues(ctx, memberIndex(ctx, snap, classIRI).node, propertyIndex(ctx, snap, property).node, func(values []store.ID) bool {
		for id := range types.Slice(0, values[0]).Keys(0) {
			if c := index.byIRI[snap.Text(id)]; c != nil && snap.Group(id) == rdf.GroupIRI {
				candidates = append(candidates, c)
			}
		}
		return false
	})
	slices.SortFunc(candidates, func(a, b *class) int {
		return cmp.Or(cmp.Compare(a.instances, b.instances), cmp.Compare(a.name, b.name))
	})
	for _, c := range candidates {
		if pointsInto(ctx, snap, classIRI, property, c.iri) {
			return c
		}
	}
	return nil
}

// addKeys gives each class table its primary key, and its columns and link tables their foreign keys.
func (index *classIndex) addKeys(ctx context.Context, snap *store.Snapshot, tables []*classTable, relations []catalog.Relation) {
	oids, taken := map[string]value.OID{}, map[string]bool{}
	for i, t := range tables {
		if taken[t.name] = true; !t.Link {
			oids[t.Class] = relations[i].OID
		}
	}
	for i, t := range tables {
		r := &relations[i]
		refer := func(column int, target string) {
			name := t.name + "_" + r.Columns[column].Name + "_fkey"
			r.Constraints = append(r.Constraints, catalog.Constraint{Name: shorten(name, name), Kind: catalog.ForeignKey, Columns: []int{column}, References: oids[target]})
		}
		if t.Link {
			refer(0, t.Class)
		} else {
			name := shorten(t.name+"_pkey", t.Class)
			for salt := t.Class; taken[name]; salt += " " {
				name = withHash(t.name+"_pkey", salt)
			}
			taken[name], r.Constraints = true, []catalog.Constraint{{Name: name, Kind: catalog.PrimaryKey, Columns: []int{0}}}
		}
		for k, p := range t.Properties {
			if p.Type != value.Text.OID || p.Languages != "" {
				continue
			}
			if target := index.target(ctx, snap, t.Class, p.IRI); target != nil {
				refer(k+1, target.iri)
			}
		}
	}
}

// References implements source.Referrer. The plan then lasts only while that stays true.
func (t *classView) References(number int, table source.Table) bool {
	target, ok := table.(instances)
	if !ok || !t.Joins(number) || t.checkSingle(number) != nil {
		return false
	} else if number == 0 {
		return t.Class == target.Class
	}
	class, property, targetClass := t.Class, t.Properties[number-1].IRI, target.Class
	holds := func(ctx context.Context, snap *store.Snapshot) (ok bool) {
		var err error
		defer sqlerr.Catch(&err)
		return pointsInto(ctx, snap, class, property, targetClass)
	}
	if r := t.resolver; holds(r.ctx, r.snapshot) {
		r.needs.checks = append(r.needs.checks, holds)
		return true
	}
	return false
}
