package sql

import (
	"fmt"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

var explainShape = textShape("QUERY PLAN")

// explainOptions returns which of the options are on.
func explainOptions(options []syntax.Option) (map[string]bool, error) {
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
	flags, err := explainOptions(explain.Options)
	return err == nil && flags["costs"]
}

func (s *Session) explain(r *Result, st *statement, c *call) error {
	tree, work := st.tree.(*syntax.Explain), r.stream
	flags, err := explainOptions(tree.Options)
	if err != nil {
		return err
	}
	analyze, summary := flags["analyze"], flags["summary"]
	switch inner := tree.Statement.(type) {
	case *syntax.Execute:
		if st, c, err = s.executeCall(r, inner, c); err != nil {
			return err
		}
	case *syntax.Unsupported:
		return unsupported(inner)
	}
	if st.query == nil {
		return sqlerr.Unsupported("EXPLAIN of anything but a query")
	}
	p, err := s.ready(work, st, c, analyze)
	if err != nil {
		return err
	}
	planned := time.Now()
	work.analyzing = analyze
	lines, err := p.query.Explain(&work.execution, work, work.params, analyze)
	if err != nil {
		return err
	}
	if summary {
		lines = append(lines, fmt.Sprintf("Planning Time: %.3f ms", planned.Sub(r.start).Seconds()*1000))
	}
	if summary && analyze {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", time.Since(planned).Seconds()*1000))
	}
	rows := make([][]value.Value, len(lines))
	for i, line := range lines {
		rows[i] = []value.Value{value.NewText(line)}
	}
	r.give(explainShape, rows)
	r.wrote, r.changed = analyze && p.needs.Writes, work.changed
	return nil
}
