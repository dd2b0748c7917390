package graph

import (
	"context"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
)

// scan is a table with what SQL wants of it pushed into its query.
type scan struct {
	graph   *Graph
	query   *sparql.Query
	table   *table
	request source.Request
	cells   []cell // one for each wanted column
	width   int    // the ids in a row of the query
	filters []filter
	cursors sync.Pool
}

// cell is a wanted column, and where in a row of ids its term is.
type cell struct {
	tableColumn
	slot     int
	verbatim bool
}

// DirectScan is a scan whose rows can go to the client without becoming values.
type DirectScan interface {
	OpenDirect(ctx context.Context, session Session, input *source.Input) (*Cursor, error)
}

func (s *scan) OpenDirect(ctx context.Context, session Session, input *source.Input) (_ *Cursor, err error) {
	c, _ := s.cursors.Get().(*Cursor)
	if c == nil {
		c = s.newCursor()
	}
	c.format, c.snapshot = &session.Env().Format, session.Snapshot()
	for i, t := range s.table.args {
		arg := input.Args[1+i]
		if arg.IsNull() {
			return c, nil // as in a comparison, NULL matches nothing
		}
		if c.input.Args[i], err = termOf(arg, t); err != nil {
			return nil, err
		}
	}
	for i := range c.tests {
		if err := c.tests[i].refresh(ctx, session.Snapshot()); err != nil {
			return nil, err
		}
		if c.tests[i].passed {
			c.input.Restrictions[i] = c.tests[i].restrictionTo(input.Keys[i])
		} else {
			c.input.Restrictions[i] = c.tests[i].restriction(input.Operands[i])
		}
	}
	c.input.Limit, c.input.HasLimit = uint64(max(input.Limit, 0)), input.Limit > 0
	c.input.Analyze = session.Analyzing()
	if c.rows, err = s.query.Run(ctx, session.Snapshot(), c.input); err != nil {
		return nil, sparqlError(err)
	}
	return c, nil
}

func (s *scan) newCursor() *Cursor {
	c := &Cursor{scan: s, input: s.emptyInput(), tests: make([]test, len(s.filters)), spelled: make([]spelledTerm, len(s.cells))}
	for i := range c.tests {
		t := &c.tests[i]
		t.filter, t.match = &s.filters[i], t.passes
	}
	return c
}

func (s *scan) emptyInput() sparql.Input {
	return sparql.Input{Args: make([]rdf.Term, len(s.table.args)), Restrictions: make([]sparql.Restriction, len(s.filters))}
}

func (s *scan) Explain(session source.Session) []string {
	return explanation(s.query.Explain(session.Env().Context, session.(Session).Snapshot(), s.emptyInput()))
}

func explanation(lines []string, err error) []string {
	if err != nil {
		return []string{strings.ReplaceAll(err.Error(), "\n", " ")}
	}
	return lines
}
