package store

import (
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

func TestSpellingsAndTwinsFollowTheStore(t *testing.T) {
	s := memoryStore(t, Options{MergeThreshold: -1})
	labelled := func(text, tag string) []rdf.Quad {
		return []rdf.Quad{{Subject: iri("s"), Predicate: iri("p"), Object: rdf.NewLangString(text, tag)}}
	}
	insert := func(text, tag string) {
		check(t, update(t, s, func(tx *Tx) error { return second(tx.Insert(t.Context(), labelled(text, tag))) }))
	}
	expect := func(twins bool, want ...string) {
		t.Helper()
		snapshot := must(s.Snapshot())
		defer snapshot.Release()
		var tags []string
		for _, id := range snapshot.Spellings(nil, rdf.NewLangString("a", "En-Gb")) {
			tags = append(tags, snapshot.Term(id).Language)
		}
		if slices.Sort(tags); !slices.Equal(tags, want) || snapshot.MayHaveTwins() != twins {
			t.Errorf("the spellings are %q, and twins are possible: %t", tags, snapshot.MayHaveTwins())
		}
	}
	expect(false)
	insert("a", "en-GB")
	insert("a", "en")
	insert("a", "en-GB-oxendict")
	expect(false, "en-GB")

	tx := must(s.Begin(t.Context(), TxOptions{Write: true}))
	must(tx.Insert(t.Context(), labelled("a", "EN-GB")))
	tx.Rollback()
	insert("b", "en")
	expect(false, "en-GB")

	insert("b", "en-gb")
	check(t, s.Compact(t.Context()))
	expect(false, "en-GB")
	insert("a", "en-gb")
	expect(true, "en-GB", "en-gb")
	check(t, s.Compact(t.Context()))
	expect(true, "en-GB", "en-gb")
}
