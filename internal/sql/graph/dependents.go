package graph

import (
	"cmp"
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// HasRelation reports whether a view or a built-in table has a name.
func HasRelation(snap *store.Snapshot, schemaName, name string) bool {
	_, isView := snap.Meta(viewPrefix + name)
	return schemaName == publicSchema && (isView || name == quadsTable || name == prefixesTable)
}

// ViewsReading lists those that name a declared table.
func ViewsReading(snap *store.Snapshot, table value.OID) (names []string, err error) {
	for _, name := range viewNames(snap) {
		v, err := readView(snap, name)
		if err != nil {
			return nil, err
		}
		if _, reads := v.Tables[table]; reads {
			names = append(names, name)
		}
	}
	return names, nil
}

// DropWithUsers removes some views and all that depend on them, and returns their names.
func DropWithUsers(ctx context.Context, tx *store.Tx, snap *store.Snapshot, doomed []string) ([]string, error) {
	users, err := viewUsers(snap)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(doomed); i++ {
		for _, user := range users[doomed[i]] {
			if !slices.Contains(doomed, user) {
				doomed = append(doomed, user)
			}
		}
	}
	return doomed, deleteViews(ctx, tx, doomed)
}

// FindDeclared returns what a name means under a search path, if that is a declared table, index or sequence.
func FindDeclared(snap *store.Snapshot, set *schema.Set, path []string, name syntax.Name) schema.Object {
	if name.Schema != "" {
		return set.Named(name.Schema, name.Name)
	}
	for _, each := range path {
		if found := set.Named(each, name.Name); found.Kind() != "" || HasRelation(snap, each, name.Name) {
			return found
		}
	}
	return schema.Object{}
}

// FindRelationText is FindDeclared for a name in a string, as nextval takes it.
func FindRelationText(snap *store.Snapshot, path []string, written string) (schema.Object, error) {
	parts, rest := function.SplitName(written)
	if parts == nil || len(parts) > 3 || rest != "" {
		return schema.Object{}, sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
	}
	name := syntax.Name{Name: parts[len(parts)-1]}
	if len(parts) > 1 {
		name.Schema = parts[len(parts)-2]
	}
	set, err := schema.Of(snap)
	if err != nil {
		return schema.Object{}, err
	}
	found := FindDeclared(snap, set, path, name)
	if found.Kind() == "" && !HasRelation(snap, cmp.Or(name.Schema, publicSchema), name.Name) && name.Schema != classesSchema {
		err = sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, name)
	}
	return found, err
}

// FindSequence fails unless a name in a string is that of a sequence.
func FindSequence(snap *store.Snapshot, path []string, written string) (*schema.Sequence, error) {
	found, err := FindRelationText(snap, path, written)
	if err == nil && found.Sequence == nil {
		err = sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, written)
	}
	return found.Sequence, err
}
