package function

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Operators returns every overload of every operator, by name and types.
func Operators() []*Func {
	all := slices.Concat(slices.Collect(maps.Values(operators))...)
	slices.SortFunc(all, func(a, b *Func) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), slices.CompareFunc(a.Args, b.Args, func(a, b *value.Type) int { return cmp.Compare(a.OID, b.OID) }))
	})
	return all
}

// DeclaredCast is a cast that does not just follow from the rules for text and arrays.
type DeclaredCast struct {
	From, To *value.Type
	Context  Context
	// Relabel tells that the value stays as it is.
	Relabel bool
}

// Casts returns the declared casts, by their types.
func Casts() (all []DeclaredCast) {
	for _, key := range slices.SortedFunc(maps.Keys(casts), func(a, b [2]value.OID) int { return slices.Compare(a[:], b[:]) }) {
		if from, to := value.ByOID(key[0]), value.ByOID(key[1]); from != to && from != value.Unknown {
			all = append(all, DeclaredCast{from, to, casts[key].context, casts[key].convert == nil})
		}
	}
	return all
}
