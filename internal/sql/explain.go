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

// explainOptions returns whether to run the query and whether to add the total times.
func explainOptions(options []syntax.Option) (analyze, summary bool, err error) {
	flags := map[string]bool{}
	for _, o := range options {
		switch o.Name {
		case "format":
			if !strings.EqualFold(o.Value, "text") {
				return false, false, sqlerr.Unsupported("EXPLAIN in format %s", o.Value).At(o.Pos())
			}
		case "analyze", "summary", "verbose", "costs", "buffers", "timing", "settings", "wal":
			on, ok := settings.ParseBool(o.Value)
			if o.HasValue && !ok {
				return false, false, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", o.Name)
			}
			flags[o.Name] = on || !o.HasValue
		default:
			return false, false, sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, o.Name).At(o.Pos())
		}
	}
	summary, given := flags["summary"]
	return flags["analyze"], summary || !given && flags["analyze"], nil
}

func (s *Session) explain(r *Result, st *statement, c *call) error {
	tree, work := st.tree.(*syntax.Explain), r.stream
	analyze, summary, err := explainOptions(tree.Options)
	if err != nil {
		return err
	}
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
