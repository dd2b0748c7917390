// Package isomorphism compares datasets and result tables up to the renaming of
// blank nodes. It serves tests.
package isomorphism

import (
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// Quads returns nil if the two are the same set of statements, and otherwise an
// error that shows how they differ.
func Quads(got, want []rdf.Quad) error { return Rows(distinctRows(got), distinctRows(want)) }

func distinctRows(quads []rdf.Quad) [][]rdf.Term {
	seen := make(map[rdf.Quad]bool, len(quads))
	var rows [][]rdf.Term
	for _, q := range quads {
		if !seen[q] {
			seen[q] = true
			rows = append(rows, []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
		}
	}
	return rows
}

// Rows is Quads for two bags of rows: repeats count, and order does not. To make
// order count, add a cell with the row's number.
func Rows(got, want [][]rdf.Term) error {
	if diff := difference(got, want, anonymous, anonymous); diff != "" {
		return fmt.Errorf("got %d rows, want %d:\n%s", len(got), len(want), diff)
	}
	a, b := newSide(got), newSide(want)
	if !match(a, b) {
		return fmt.Errorf("the %d rows differ in which blank nodes are the same", len(got))
	}
	return nil
}

func anonymous(string) string { return "" }

// difference lists the rows that only one side has, after renaming blank nodes.
func difference(got, want [][]rdf.Term, renameGot, renameWant func(string) string) string {
	surplus := map[string]int{}
	for _, row := range got {
		surplus[rowText(row, renameGot)]++
	}
	for _, row := range want {
		surplus[rowText(row, renameWant)]--
	}
	var lines []string
	for row, n := range surplus {
		if n > 0 {
			lines = append(lines, fmt.Sprintf("unexpected (%d): %.500s", n, row))
		} else if n < 0 {
			lines = append(lines, fmt.Sprintf("missing (%d): %.500s", -n, row))
		}
	}
	slices.Sort(lines)
	if len(lines) > 40 {
		lines = slices.Concat(lines[:20], []string{"..."}, lines[len(lines)-20:])
	}
	return strings.Join(lines, "\n")
}

func rowText(row []rdf.Term, rename func(string) string) string {
	var text []byte
	for _, t := range row {
		if t.Kind == rdf.Blank {
			t.Value = rename(t.Value)
		}
		text = append(rdf.AppendTerm(text, t), '\t')
	}
	return string(text)
}

// side is the rows that hold blank nodes, and a colour for each node. Nodes can
// only correspond if their colours are equal.
type side struct {
	rows    [][]rdf.Term
	colours map[string]uint64
}

var seed = maphash.MakeSeed()

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

func newSide(rows [][]rdf.Term) side {
	s := side{colours: map[string]uint64{}}
	for _, row := range rows {
		blank := false
		for _, t := range row {
			if t.Kind == rdf.Blank {
				s.colours[t.Value], blank = 0, true
			}
		}
		if blank {
			s.rows = append(s.rows, row)
		}
	}
	return s
}

// refined colours each node anew by the rows that it is in.
func (s side) refined() side {
	next := maps.Clone(s.colours)
	for _, row := range s.rows {
		var hash uint64
		for _, t := range row {
			if t.Kind == rdf.Blank {
				hash = mix(hash, s.colours[t.Value])
			} else {
				hash = mix(hash, maphash.Comparable(seed, t))
			}
		}
		for i, t := range row {
			if t.Kind == rdf.Blank {
				next[t.Value] += mix(hash, uint64(i))
			}
		}
	}
	return side{s.rows, next}
}

func (s side) classes() map[uint64][]string {
	classes := map[uint64][]string{}
	for label, colour := range s.colours {
		classes[colour] = append(classes[colour], label)
	}
	return classes
}

func (s side) singledOut(label string) side {
	colours := maps.Clone(s.colours)
	colours[label] = mix(colours[label], uint64(len(s.classes())))
	return side{s.rows, colours}
}

// match refines the colours until they are stable. Where nodes still look alike,
// it tries each pairing of one of them. Only a checked mapping counts as proof.
func match(a, b side) bool {
	for before := -1; before != len(a.classes()); a, b = a.refined(), b.refined() {
		before = len(a.classes())
	}
	ours, theirs := a.classes(), b.classes()
	if !maps.EqualFunc(ours, theirs, func(x, y []string) bool { return len(x) == len(y) }) {
		return false
	}
	mapping := map[string]string{}
	var alike []string
	for colour, labels := range ours {
		for i, label := range labels {
			mapping[label] = theirs[colour][i]
		}
		if len(labels) > 1 {
			alike = labels
		}
	}
	if difference(a.rows, b.rows, func(label string) string { return mapping[label] }, strings.Clone) == "" {
		return true
	}
	return alike != nil && slices.ContainsFunc(theirs[a.colours[alike[0]]], func(candidate string) bool {
		return match(a.singledOut(alike[0]), b.singledOut(candidate))
	})
}
