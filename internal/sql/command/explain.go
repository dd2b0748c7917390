package command

import (
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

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
	if _, creates := tree.Statement.(*syntax.CreateTable); analyze && (creates || st.Changes()) {
		return sqlerr.Unsupported("EXPLAIN ANALYZE of a statement that writes a table")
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
	explanation, err := out.Explain(p, analyze)
	if err != nil {
		return err
	}
	if summary {
		explanation.Planning = max(planned.Sub(out.Start), 1)
	}
	if summary && analyze {
		explanation.Execution = max(time.Since(planned), 1)
	}
	lines := explanation.Text()
	if flags["json"] {
		lines = []string{explanation.JSON()}
	}
	rows := make([][]value.Value, len(lines))
	for i, line := range lines {
		rows[i] = []value.Value{value.NewText(line)}
	}
	out.Give(planning.ExplainShape(tree), rows)
	return nil
}
