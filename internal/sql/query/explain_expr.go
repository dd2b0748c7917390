package query

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// maxConstantLength is where EXPLAIN shortens the text of a constant.
const maxConstantLength = 120

func (x *explainer) expr(e *plan.Expr) string {
	var text strings.Builder
	x.write(&text, e)
	return text.String()
}

func (x *explainer) exprs(exprs []*plan.Expr) []string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = x.expr(e)
	}
	return texts
}

func (x *explainer) sortKeys(keys []plan.SortKey) []string {
	var texts []string
	for _, key := range keys {
		text := x.expr(key.Expr) + either(key.Desc, " DESC", "")
		if key.NullsFirst != key.Desc {
			text += either(key.NullsFirst, " NULLS FIRST", " NULLS LAST")
		}
		texts = append(texts, text)
	}
	return texts
}

func (x *explainer) aggregateCall(call *function.Call, args []*plan.Expr, distinct bool, filter *plan.Expr) string {
	star := either(len(args) == 0 && call.Kind == function.Aggregate, "*", "")
	text := call.Name + "(" + either(distinct, "DISTINCT ", "") + star + strings.Join(x.exprs(args), ", ") + ")"
	if filter != nil {
		text += " FILTER (WHERE " + x.expr(filter) + ")"
	}
	return text
}

func (x *explainer) write(out *strings.Builder, e *plan.Expr) {
	list := func(before, between, after string) {
		out.WriteString(before)
		for i, arg := range e.Args {
			if i > 0 {
				out.WriteString(between)
			}
			x.write(out, arg)
		}
		out.WriteString(after)
	}
	switch e = e.Bare(); e.Op {
	case plan.Const:
		out.WriteString(x.constant(e))
	case plan.Column:
		out.WriteString(x.query.SlotNames[e.Slot])
	case plan.Param:
		fmt.Fprintf(out, "$%d", e.Number)
	case plan.Call:
		switch name := e.Call.Name; {
		case !strings.ContainsAny(name[:1], "+-*/<>=~!@#%^&|`?"):
			list(name+"(", ", ", ")")
		case len(e.Args) == 1:
			list("("+name+" ", "", ")")
		default:
			list("(", " "+name+" ", ")")
		}
	case plan.And:
		list("(", " AND ", ")")
	case plan.Or:
		list("(", " OR ", ")")
	case plan.Not:
		list("(NOT ", "", ")")
	case plan.IsNull:
		list("(", "", " IS NULL)")
	case plan.NotDistinct:
		list("(", " IS NOT DISTINCT FROM ", ")")
	case plan.Case:
		out.WriteString("CASE")
		for i, arg := range e.Args {
			out.WriteString(either(i == len(e.Args)-1, " ELSE ", either(i%2 == 0, " WHEN ", " THEN ")))
			x.write(out, arg)
		}
		out.WriteString(" END")
	case plan.Coalesce:
		list("COALESCE(", ", ", ")")
	case plan.With:
		list("(VALUE := ", "; ", ")")
	case plan.Attempt, plan.Failure:
		list(either(e.Op == plan.Attempt, "ATTEMPT(", "FAILURE("), "", ")")
	case plan.Operand:
		out.WriteString("VALUE")
	case plan.AnyArray, plan.AllArray:
		list("(", " "+e.Call.Name+either(e.Op == plan.AnyArray, " ANY ", " ALL "), ")")
	default:
		if x.numbers[e.Query] == 0 {
			x.numbers[e.Query] = len(x.numbers) + 1
			x.pending = append(x.pending, e.Query)
		}
		kind := map[plan.Op]string{plan.ArrayQuery: "ARRAY", plan.AnyQuery: "ANY", plan.ExistsQuery: "EXISTS"}[e.Op]
		list(kind+"(", "", fmt.Sprintf("%sSubPlan %d)", either(len(e.Args) > 0, " FROM ", ""), x.numbers[e.Query]))
	}
}

func (x *explainer) constant(e *plan.Expr) string {
	switch {
	case e.Value.IsNull():
		return "NULL"
	case e.Type == value.Bool:
		return strconv.FormatBool(e.Value.Bool())
	}
	text := value.String(e.Value, e.Type, &x.session.Env().Format)
	if e.Type.Category == value.CategoryNumeric {
		return text
	}
	if len(text) > maxConstantLength {
		text = strings.ToValidUTF8(text[:maxConstantLength], "") + "..."
	}
	return "'" + strings.NewReplacer("'", "''", "\n", " ", "\r", " ").Replace(text) + "'"
}
