package command

import (
	"fmt"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

var explainShape = planning.TextShape("QUERY PLAN")

func (r *Runner) explain(out *stream.Output, st *planning.Statement, c *planning.Call) error {
	tree := st.Tree.(*syntax.Explain)
	flags, err := planning.ExplainOptions(tree.Options)
	if err != nil {
		return err
	}
	analyze, summary := flags["analyze"], flags["summary"]
	switch inner := tree.Statement.(type) {
	case *syntax.Execute:
		if st, c, err = r.executeCall(out, inner, c); err != nil {
			return err
		}
	case *syntax.Unsupported:
		return unsupported(inner)
	}
	if st.Query == nil {
		return sqlerr.Unsupported("EXPLAIN of anything but a query")
	}
	if analyze {
		if err := r.lockRows(out, st.Query); err != nil {
			return err
		}
	}
	p, err := out.Plan(st, c, analyze)
	if err != nil {
		return err
	}
	planned := time.Now()
	lines, err := out.Explain(p, analyze)
	if err != nil {
		return err
	}
	if summary {
		lines = append(lines, fmt.Sprintf("Planning Time: %.3f ms", planned.Sub(out.Start).Seconds()*1000))
	}
	if summary && analyze {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", time.Since(planned).Seconds()*1000))
	}
	rows := make([][]value.Value, len(lines))
	for i, line := range lines {
		rows[i] = []value.Value{value.NewText(line)}
	}
	out.Give(explainShape, rows)
	return nil
}
