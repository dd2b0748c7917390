package graph

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// withLanguages returns a class's tables, of which its own also has a column for each property
// whose values differ only by language.
func withLanguages(ctx context.Context, snap *store.Snapshot, tables []*classTable, languages string) (_ []*classTable, err error) {
	if languages == "" {
		return tables, nil
	}
	defer sqlerr.Catch(&err)
	own := *tables[0]
	own.Properties = slices.Clone(own.Properties)
	for _, link := range tables[1:] {
		p := link.Properties[0]
		if p.Languages = languages; p.Type == value.Text.OID && store.Derived[derived](snap).translated.get([2]string{own.Class, p.IRI}, func() bool {
			return differsOnlyByLanguage(ctx, snap, own.Class, p.IRI)
		}) {
			own.Properties = append(own.Properties, p)
		}
	}
	slices.SortFunc(own.Properties, func(a, b property) int { return cmp.Compare(a.Column, b.Column) })
	return append([]*classTable{&own}, tables[1:]...), nil
}

// languageOf returns a string's tag in lower case, and false for any other term.
func languageOf(snap *store.Snapshot, id store.ID, buffer *[]byte) (string, bool) {
	if group := snap.Group(id); group != rdf.GroupLangString {
		return "", group == rdf.GroupString
	}
	*buffer = snap.AppendKey((*buffer)[:0], id)
	return strings.ToLower(rdf.DecodeKey(asString(*buffer)).Language), true
}

// differsOnlyByLanguage reports whether the values are all strings, and no instance has two in one language.
func differsOnlyByLanguage(ctx context.Context, snap *store.Snapshot, class, property string) bool {
	subjects, seen := propertyIndex(ctx, snap, property).node.Edges(0), map[string]bool{}
	var buffer []byte
	for member := range memberIndex(ctx, snap, class).node.Keys(0) {
		check(ctx.Err())
		clear(seen)
		for id := range subjects.Child(member).Keys(0) {
			language, isString := languageOf(snap, id, &buffer)
			if !isString || seen[language] {
				return false
			}
			seen[strings.Clone(language)] = true
		}
	}
	return true
}

// preference picks the value in the best language.
type preference struct {
	// ranges are in lower case, the best first.
	ranges []string
	key    []byte
}

// rank returns how well a tag matches, 0 being the best, or false. A range matches its own tag
// best, then more special ones, then more general ones. A string without a tag comes last, or first under *.
func (p *preference) rank(tag string) (int, bool) {
	for i, wanted := range p.ranges {
		switch {
		case tag == wanted, wanted == "*" && tag == "":
			return 3 * i, true
		case wanted == "*", strings.HasPrefix(tag, wanted) && tag[len(wanted)] == '-':
			return 3*i + 1, true
		case tag != "" && strings.HasPrefix(wanted, tag) && wanted[len(tag)] == '-':
			return 3*i + 2, true
		}
	}
	return 3 * len(p.ranges), tag == ""
}

// best returns 0 if no value matches. Among equals it takes the least key, which a merge does not change.
func (p *preference) best(snap *store.Snapshot, values hypertrie.Node) (best store.ID) {
	var bestRank int
	for id := range values.Keys(0) {
		tag, isString := languageOf(snap, id, &p.key)
		rank, matches := p.rank(tag)
		if isString && matches && (best == 0 || rank < bestRank || rank == bestRank && id >= snap.SortedEnd() && snap.Key(id) < snap.Key(best)) {
			best, bestRank = id, rank
		}
	}
	return best
}
