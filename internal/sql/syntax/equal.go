package syntax

import "reflect"

// SameQuery reports whether two queries are written alike, but for space,
// comments and the case of keywords.
func SameQuery(a, b *Select) bool { return sameTree(reflect.ValueOf(a), reflect.ValueOf(b)) }

func sameTree(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() {
		return a.IsValid() == b.IsValid()
	}
	if a.Type() != b.Type() {
		return false
	}
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sameTree(a.Elem(), b.Elem())
	case reflect.Slice:
		same := a.Len() == b.Len()
		for i := 0; same && i < a.Len(); i++ {
			same = sameTree(a.Index(i), b.Index(i))
		}
		return same
	case reflect.Struct:
		same := true
		for i := 0; same && i < a.NumField(); i++ {
			switch a.Type().Field(i).Name {
			case "At", "ContentAt", "Verbatim":
			default:
				same = sameTree(a.Field(i), b.Field(i))
			}
		}
		return same
	}
	return a.Equal(b)
}
