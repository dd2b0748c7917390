package graph

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
)

// survey tells what sorts of term a set has, and where they lie.
type survey struct {
	// forms has the zero Term for IRIs and blank nodes.
	forms []rdf.Term
	// runs cover main's terms, in ascending order.
	runs []run
	// partial tells that there were too many forms to list them.
	partial bool
}

// idRange is the ids from first up to, but without, end.
type idRange struct{ first, end store.ID }

// run is a stretch of ids whose terms have one form.
type run struct {
	idRange
	// byText and byValue tell in what the terms ascend.
	byText, byValue bool
}

// surveyTerms looks at one term of each run of ids that must share their form.
func surveyTerms(snap *store.Snapshot, terms *hypertrie.Edges) (s survey) {
	seen := formSet{}
	for id, ok := terms.Next(0); ok; id, ok = terms.Next(id) {
		key, first := snap.Key(id), id
		form := rdf.DecodeKey(key)
		if form.Value = ""; form.Kind != rdf.Literal {
			form = rdf.Term{}
		}
		if !seen[form] {
			seen[form], s.forms = true, append(s.forms, form)
		}
		if s.partial = seen.full(); s.partial {
			break
		}
		group := rdf.KeyGroup(key)
		prefix, byText := formOfKey(key)
		switch oneForm := group != rdf.GroupLangString && group != rdf.GroupOther; {
		case id < snap.SortedEnd() && oneForm:
			_, id = snap.SortedGroup(group)
		case id < snap.SortedEnd():
			next := []byte(prefix) // it ends in a zero byte
			next[len(next)-1]++
			id = snap.Seek(next)
		case oneForm:
			_, last := store.DeltaRange(group)
			id = last + 1
		default:
			id++ // the delta's terms are in no order
		}
		if first < snap.SortedEnd() {
			last, _ := terms.Prev(id - 1)
			// A date's cell is the day as written, but its key is the instant.
			s.runs = append(s.runs, run{idRange{first, last + 1}, byText, !byText && group != rdf.GroupZonedDate})
		}
	}
	return s
}
