package syntax

import (
	"reflect"
	"slices"
)

// RefersTo reports whether q uses an unqualified table name that no WITH clause
// inside q defines.
func RefersTo(q *Select, table string) bool { return refersTo(reflect.ValueOf(q), table) }

func refersTo(v reflect.Value, table string) bool {
	return search(v, func(node any) (found, skip bool) {
		switch node := node.(type) {
		case *TableRef:
			return node.Name.Schema == "" && node.Name.Name == table, true
		case *Select:
			if i := definition(node.With, table); i >= 0 {
				// Only without RECURSIVE does the outer name show, up to the definition.
				return !node.With.Recursive && refersTo(reflect.ValueOf(node.With.Tables[:i+1]), table), true
			}
		}
		return false, false
	})
}

// HasFrom reports whether q or a query inside it has a FROM clause.
func HasFrom(q *Select) bool {
	return search(reflect.ValueOf(q), func(node any) (found, skip bool) {
		_, found = node.(TableExpr)
		return found, false
	})
}

// search shows visit the nodes of a tree, from the top, until it finds one.
func search(v reflect.Value, visit func(node any) (found, skip bool)) bool {
	switch v.Kind() {
	case reflect.Interface:
		return search(v.Elem(), visit)
	case reflect.Pointer:
		if v.IsNil() {
			return false
		}
		found, skip := visit(v.Interface())
		return found || !skip && search(v.Elem(), visit)
	case reflect.Slice:
		for i := range v.Len() {
			if search(v.Index(i), visit) {
				return true
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if search(v.Field(i), visit) {
				return true
			}
		}
	}
	return false
}

func definition(with *With, table string) int {
	if with == nil {
		return -1
	}
	return slices.IndexFunc(with.Tables, func(t *CommonTable) bool { return t.Name.Name == table })
}
