package syntax

import (
	"cmp"
	"slices"
	"strings"
)

// Edit replaces a span of a text.
type Edit struct {
	Span
	Text string
}

// Edits are changes to one text that do not overlap, but for repeats.
type Edits []Edit

func (edits Edits) inOrder() Edits {
	return slices.Compact(slices.SortedStableFunc(slices.Values(edits), func(a, b Edit) int { return cmp.Compare(a.Start, b.Start) }))
}

// Apply returns the edited text.
func (edits Edits) Apply(text string) string {
	var out strings.Builder
	done := 0
	for _, e := range edits.inOrder() {
		out.WriteString(text[done:e.Start])
		out.WriteString(e.Text)
		done = e.End
	}
	return out.String() + text[done:]
}

// Move returns where an offset of the text is after the edits.
func (edits Edits) Move(offset int) int {
	moved := offset
	for _, e := range edits.inOrder() {
		if e.End <= offset {
			moved += len(e.Text) - (e.End - e.Start)
		}
	}
	return moved
}

// parserAt returns a parser of a valid text, at the token that starts at an offset.
func parserAt(text string, offset int) *parser {
	p := newParser(text)
	p.index = slices.IndexFunc(p.tokens, func(t token) bool { return t.start == offset })
	return p
}

// ReplaceName returns the edit of a query that puts other text for one of its names.
func ReplaceName(query string, name Name, replacement string) Edit {
	p := parserAt(query, name.Pos())
	p.dotted(p.label())
	return Edit{Span{name.Pos(), p.lastEnd()}, replacement}
}

// Redirect returns the edits of a query that make a table reference name another relation,
// while the rest of the query goes on using the old name and the given columns.
func Redirect(query string, ref *TableRef, oldSchema, schema, name string, columns []string) Edits {
	p := parserAt(query, ref.Pos())
	for p.tokens[p.index-1].is("only") || p.tokens[p.index-1].is("(") && p.tokens[p.index-2].is("only") {
		p.index--
	}
	var edits Edits
	if before := p.tokens[p.index-1]; before.is("table") {
		edits = append(edits, Edit{Span{before.start, before.end}, "SELECT * FROM"})
	}
	start := p.at().Pos()
	p.relation()
	p.alias(false)

	names := slices.Clone(columns)
	for i, c := range ref.Alias.Columns {
		names = append(names[:i], append([]string{c.Name}, names[min(i+1, len(names)):]...)...)
	}
	text := QuoteIdent(schema) + "." + QuoteIdent(name) + " AS " + QuoteIdent(cmp.Or(ref.Alias.Name, ref.Name.Name))
	if len(names) > 0 {
		text += " (" + QuoteIdents(names) + ")"
	}
	edits = append(edits, Edit{Span{start, p.lastEnd()}, text})

	// An alias has no schema, so schema.table.column loses its first part.
	for p.index = 0; ref.Alias.Name == "" && p.index < len(p.tokens); p.index++ {
		named := func(n int, name string) bool {
			return p.peek(n).isLabel() && p.peek(n).text == name && p.peek(n+1).is(".")
		}
		if named(0, oldSchema) && named(2, ref.Name.Name) {
			edits = append(edits, Edit{Span{p.tok().start, p.peek(2).start}, ""})
		}
	}
	return edits
}

// QuoteIdents returns names as a list of identifiers.
func QuoteIdents(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = QuoteIdent(name)
	}
	return strings.Join(quoted, ", ")
}
