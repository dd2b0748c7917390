package store

import (
	"iter"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/dict"
	"github.com/tpgwire/tpgwire/internal/rdf"
)

// Terms are kept exactly, so a language's tag may be spelled in several letter cases.
// Two terms that differ only in that are twins.

// Spellings appends, ascending, the ids of a term and of its twins, where they have one.
func (s *Snapshot) Spellings(dst []ID, t rdf.Term) []ID {
	start := len(dst)
	tags := []string{t.Language}
	if t.Language != "" {
		language := rdf.LanguageRange(t.Language)
		for run := range s.main.tagRuns(language) {
			tags = append(tags, run.tag)
		}
		if s.HasDeltaTerms() {
			tags = s.main.terms.appendTags(tags, language.Low)
		}
		slices.Sort(tags)
	}
	for _, t.Language = range slices.Compact(tags) {
		if id, ok := s.Lookup(t); ok {
			dst = append(dst, id)
		}
	}
	slices.Sort(dst[start:])
	return dst
}

// MayHaveTwins is false only if no two terms are twins. It is quick but for the first call
// after a merge or a new tag.
func (s *Snapshot) MayHaveTwins() bool {
	g := s.main
	if g.twins.Load() == unsure {
		g.twins.Store(certainty(g.findTwins()))
	}
	if g.twins.Load() == surely {
		return true
	}
	if !s.HasDeltaTerms() {
		return false
	}
	if known := g.terms.tags.mixed.Load(); known != unsure {
		return known == surely
	}
	return g.findMixedTags()
}

const (
	unsure int32 = iota
	surely
	surelyNot
)

func certainty(holds bool) int32 {
	if holds {
		return surely
	}
	return surelyNot
}

// tagRun is main's terms with one spelling of a tag.
type tagRun struct {
	tag        string
	first, end dict.ID
}

func (g *generation) termAt(rank dict.ID) rdf.Term {
	return rdf.DecodeKey(string(g.dictionary.AppendKey(nil, rank)))
}

// tagRuns yields the runs in a range of tagged strings. Those of a language are neighbours.
func (g *generation) tagRuns(keys rdf.KeyRange) iter.Seq[tagRun] {
	return func(yield func(tagRun) bool) {
		first, _ := g.dictionary.Seek([]byte(keys.Low))
		for last, _ := g.dictionary.Seek([]byte(keys.High)); first < last; {
			tag := g.termAt(first).Language
			// No UTF-8 text starts with 0xFF.
			end, _ := g.dictionary.Seek([]byte(rdf.NewLangString("\xff", tag).Key()))
			if end = max(end, first+1); !yield(tagRun{tag, first, end}) {
				return
			}
			first = end
		}
	}
}

// findTwins looks each term up under the other spellings of its tag, and gives up with
// true after so many steps that a query would notice.
func (g *generation) findTwins() bool {
	steps := 50_000
	var language []tagRun
	for run := range g.tagRuns(rdf.GroupLangString.Range()) {
		if len(language) > 0 && !strings.EqualFold(language[0].tag, run.tag) {
			language = language[:0]
		}
		for _, other := range language {
			short, long := run, other
			if short.end-short.first > long.end-long.first {
				short, long = long, short
			}
			for rank := short.first; rank < short.end; rank++ {
				_, twin := g.findInMain([]byte(rdf.NewLangString(g.termAt(rank).Value, long.tag).Key()))
				if steps--; twin || steps < 0 {
					return true
				}
			}
		}
		if steps--; steps < 0 {
			return true
		}
		language = append(language, run)
	}
	return false
}

// findMixedTags reports whether a tag of the delta has another spelling anywhere.
func (g *generation) findMixedTags() (mixed bool) {
	g.terms.mu.RLock()
	defer g.terms.mu.RUnlock()
	for _, spellings := range g.terms.tags.byLanguage {
		mixed = len(spellings) > 1
		for run := range g.tagRuns(rdf.LanguageRange(spellings[0].tag)) {
			mixed = mixed || run.tag != spellings[0].tag
		}
		if mixed {
			break
		}
	}
	g.terms.tags.mixed.Store(certainty(mixed))
	return mixed
}

// deltaTags are the spellings of the delta's tags. The lock of the terms guards them.
type deltaTags struct {
	// byLanguage goes by the start that a language's keys have in common.
	byLanguage map[string][]deltaTag
	mixed      atomic.Int32
}

type deltaTag struct {
	tag string
	// first is the position of the first term that has it.
	first int
}

func (d *deltaTags) note(key string, position int) {
	if rdf.KeyGroup(key) != rdf.GroupLangString {
		return
	}
	language, tag := key[:strings.IndexByte(key, 0)+1], rdf.DecodeKey(key).Language
	if slices.ContainsFunc(d.byLanguage[language], func(known deltaTag) bool { return known.tag == tag }) {
		return
	}
	if d.byLanguage == nil {
		d.byLanguage = map[string][]deltaTag{}
	}
	d.byLanguage[strings.Clone(language)] = append(d.byLanguage[language], deltaTag{strings.Clone(tag), position})
	d.mixed.Store(unsure)
}

// forgetFrom drops the tags that only the terms from a position on have.
func (d *deltaTags) forgetFrom(position int) {
	for language, spellings := range d.byLanguage {
		if spellings[len(spellings)-1].first < position {
			continue
		}
		d.byLanguage[language] = slices.DeleteFunc(spellings, func(known deltaTag) bool { return known.first >= position })
		if d.mixed.Store(unsure); len(d.byLanguage[language]) == 0 {
			delete(d.byLanguage, language)
		}
	}
}

func (t *deltaTerms) appendTags(dst []string, language string) []string {
	t.mu.RLock()
	defer t.mu.RUnlock()
	for _, known := range t.tags.byLanguage[language] {
		dst = append(dst, known.tag)
	}
	return dst
}
