package planning

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// ExplainOptions returns which of the options are on.
func ExplainOptions(options []syntax.Option) (map[string]bool, error) {
	flags := map[string]bool{"costs": true}
	for _, o := range options {
		switch o.Name {
		case "format":
			if !strings.EqualFold(o.Value, "text") {
				return nil, sqlerr.Unsupported("EXPLAIN in format %s", o.Value).WithHint("Leave out FORMAT, to get text.").At(o.Pos())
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

func showsCosts(tree syntax.Statement) bool {
	explain, ok := tree.(*syntax.Explain)
	if !ok {
		return false
	}
	flags, err := ExplainOptions(explain.Options)
	return err == nil && flags["costs"]
}
