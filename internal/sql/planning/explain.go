package planning

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ExplainOptions returns which of the options are on.
func ExplainOptions(options []syntax.Option) (map[string]bool, error) {
	flags := map[string]bool{"costs": true}
	for _, o := range options {
		switch o.Name {
		case "format":
			if flags["json"] = strings.EqualFold(o.Value, "json"); !flags["json"] && !strings.EqualFold(o.Value, "text") {
				return nil, sqlerr.Unsupported("EXPLAIN in format %s", o.Value).WithHint("The formats are text and JSON.").At(o.Pos())
			}
		case "analyze", "summary", "verbose", "costs", "buffers", "timing", "settings", "wal":
			on, ok := settings.ParseBool(o.Value)
			if o.HasValue && !ok {
				return nil, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", o.Name)
			}
			flags[o.Name] = on || !o.HasValue
		default:
			return nil, sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, o.Name).At(o.Pos())
		}
	}
	if _, given := flags["summary"]; !given {
		flags["summary"] = flags["analyze"]
	}
	return flags, nil
}

// ExplainShape returns the one column that an EXPLAIN gives.
func ExplainShape(tree *syntax.Explain) *Shape {
	s, typ := newShape(), value.Text
	if flags, _ := ExplainOptions(tree.Options); flags["json"] {
		typ = value.JSON
	}
	s.add("QUERY PLAN", typ, value.NoTypmod)
	return s
}

func showsCosts(tree syntax.Statement) bool {
	explain, ok := tree.(*syntax.Explain)
	if !ok {
		return false
	}
	flags, err := ExplainOptions(explain.Options)
	return err == nil && flags["costs"]
}
