package syntax

import (
	"reflect"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// ParseExpr parses one expression.
func ParseExpr(text string) (e Expr, err error) {
	defer sqlerr.Catch(&err)
	p := newParser(text)
	if e = p.expr(); p.tok().kind != endToken {
		p.unexpected()
	}
	return e, nil
}

// Find returns the nodes of one type in an expression, from the top.
func Find[Node Expr](e Expr) (all []Node) {
	search(reflect.ValueOf(e), func(node any) (found, skip bool) {
		if wanted, ok := node.(Node); ok {
			all = append(all, wanted)
		}
		return false, false
	})
	return all
}

// ColumnName returns the column that an expression names, or "" if it is anything more.
func ColumnName(e Expr) string {
	if ref, ok := e.(*ColumnRef); ok && !ref.Star {
		return ref.Parts[len(ref.Parts)-1].Name
	}
	return ""
}

// RenameColumns returns the text of an expression over one table, in which each column
// has no table before it, and the name that rename gives it.
func RenameColumns(text string, rename func(string) string) (string, error) {
	e, err := ParseExpr(text)
	if err != nil {
		return "", err
	}
	var edits Edits
	for _, ref := range Find[*ColumnRef](e) {
		if name := ColumnName(ref); name != "" {
			edits = append(edits, ReplaceName(text, Name{At: ref.At}, QuoteIdent(rename(name))))
		}
	}
	return edits.Apply(text), nil
}

// SameExpr reports whether two expressions over one table are written alike, but for space,
// parentheses, quotes and the table's name.
func SameExpr(a, b string) bool {
	parse := func(text string) reflect.Value {
		bare, _ := RenameColumns(text, strings.Clone)
		e, _ := ParseExpr(bare) // nil if it is none
		return reflect.ValueOf(e)
	}
	return sameTree(parse(a), parse(b))
}
