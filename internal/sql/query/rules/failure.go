package rules

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// A rule that has an expression computed for more rows than the query asks for must know that
// it cannot fail on those.

var harmless = func() map[string]bool {
	names := map[string]bool{}
	for name := range strings.FieldsSeq("~~ !~~ ~~* !~~* || lower upper length starts_with btrim ltrim rtrim left right extract date_part date_trunc") {
		names[name] = true
	}
	return names
}()

// isGuarded reports whether e has a part that fails for ordinary values, so that a query may
// be written to keep those from it: a division, a cast from text, or an unknown function.
func isGuarded(e *plan.Expr) bool {
	return e.Contains(func(e *plan.Expr) bool {
		return e.Query != nil || e.Call != nil && !isArithmetic(e) && !neverFails(e)
	})
}

// mayFail reports whether e is guarded, or may overflow.
func mayFail(e *plan.Expr) bool {
	return isGuarded(e) || e.Contains(func(e *plan.Expr) bool { return e.Call != nil && isArithmetic(e) && e.Type != value.Numeric })
}

func isArithmetic(e *plan.Expr) bool {
	return e.Call.Name == "+" || e.Call.Name == "-" || e.Call.Name == "*"
}

func neverFails(e *plan.Expr) bool {
	call := e.Call
	switch {
	case call.Volatility == function.Volatile:
		return false
	case call.Comparison, call.Relabel, harmless[call.Name] && !e.Type.IsArray():
		return true
	case call.Name == "/" && e.Args[1].Op == plan.Const && e.Type == value.Numeric:
		return !e.Args[1].Value.IsNull() && !e.Args[1].Value.Numeric().IsZero()
	}
	return len(e.Args) == 1 && call.Name == call.Result.Name && function.CanCast(e.Args[0].Type, e.Type, function.Implicit) &&
		e.Args[0].Type.Category == e.Type.Category
}

// hasGuarded reports whether some expression of a plan is guarded.
func hasGuarded(n plan.Node) (found bool) {
	w := plan.Walker{Node: func(n plan.Node, parts plan.Parts) {
		for _, e := range parts.Exprs {
			// What reads no column fails for all rows or none.
			found = found || (*e).Contains(func(e *plan.Expr) bool {
				return (e.Query != nil || e.Call != nil && !isArithmetic(e) && !neverFails(e)) && len(plan.FreeInExprs(e)) > 0
			})
		}
	}}
	w.Walk(n)
	return found
}
