package syntax

import (
	"reflect"
	"slices"
)

// RefersTo reports whether q uses an unqualified table name that no WITH clause
// inside q defines.
func RefersTo(q *Select, table string) bool { return refersTo(reflect.ValueOf(q), table) }

func refersTo(v reflect.Value, table string) bool {
	switch v.Kind() {
	case reflect.Interface:
		return refersTo(v.Elem(), table)
	case reflect.Pointer:
		switch node := v.Interface().(type) {
		case *TableRef:
			return node.Name.Schema == "" && node.Name.Name == table
		case *Select:
			if i := definition(node.With, table); i >= 0 {
				// Only without RECURSIVE does the outer name show, up to the definition.
				return !node.With.Recursive && refersTo(reflect.ValueOf(node.With.Tables[:i+1]), table)
			}
		}
		return refersTo(v.Elem(), table)
	case reflect.Slice:
		for i := range v.Len() {
			if refersTo(v.Index(i), table) {
				return true
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if refersTo(v.Field(i), table) {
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
