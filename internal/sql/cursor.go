package sql

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// declare opens a cursor. It streams from its snapshot, also when it is held
// beyond its transaction; only one that scrolls keeps its rows.
func (s *Session) declare(r *Result, st *statement, c *call) (err error) {
	tree := st.tree.(*syntax.Declare)
	switch {
	case tree.Scroll && tree.NoScroll:
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	case !tree.Hold && s.tx.scope < wholeScript:
		return errNeedsBlock("DECLARE CURSOR")
	}
	p := &portal{name: tree.Name, statement: st, hold: tree.Hold, binary: tree.Binary, scroll: tree.Scroll, command: "SELECT", counted: true}
	if err := s.addPortal(p); err != nil {
		return err
	}
	// The cursor outlives the context of this statement.
	p.stream = s.newStream(context.Background(), r.start)
	if err := r.borrow(p); err != nil {
		return err
	}
	r.stream.enter()
	if _, err = s.openQuery(p.stream, st, c); err != nil {
		return err
	}
	if p.shape = p.stream.shape; p.binary {
		p.formats = p.shape.binaryFormats()
	}
	if p.scroll {
		return p.stream.store()
	}
	return nil
}

func (s *Session) closeCursor(tree *syntax.Close) (command string, err error) {
	if tree.All {
		s.dropPortals(func(p *portal) bool { return p.name != "" })
		return "CLOSE CURSOR ALL", nil
	}
	_, err = s.findPortal("cursor", tree.Cursor)
	s.ClosePortal(tree.Cursor)
	return "CLOSE CURSOR", err
}

func (s *Session) fetch(r *Result, tree *syntax.Fetch) error {
	p, err := s.findPortal("cursor", tree.Cursor)
	if err != nil {
		return err
	}
	if p.command == "" && p.shape != nil && p.statement.query != nil {
		// It was bound but not yet executed.
		if err := s.dispatch(r, p.statement, &p.call); err != nil {
			return err
		}
		p.command, p.counted = r.command, r.counted
		r.portal, p.stream, p.reader = p, r.stream, r
	} else if err := r.resume(p); err != nil {
		return err
	}
	r.command, r.counted, r.formats = "FETCH", true, p.formats
	if p.scroll {
		r.scroll(p, tree)
	} else if err := r.forward(p, tree); err != nil {
		return err
	}
	if !tree.Move {
		return nil
	}
	r.command, r.shape = "MOVE", nil
	for {
		if ok, err := r.nextRow(); !ok {
			return err
		}
	}
}

// forward skips rows and limits the result, for a cursor that only goes forward.
func (r *Result) forward(p *portal, tree *syntax.Fetch) error {
	count, skip := tree.Count, int64(0)
	switch tree.Direction {
	case syntax.Backward:
		count = -count
	case syntax.Absolute:
		count, skip = 1, max(tree.Count, -1)-p.position-1
	case syntax.Relative:
		count, skip = 1, max(tree.Count, 0)-1
	}
	atStart := p.position == 0
	switch {
	case tree.All && tree.Direction == syntax.Forward:
		return nil
	case atStart && (tree.All || tree.Count == 0):
		count, skip = 0, 0
	case tree.All || count <= 0 || skip < 0:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
			WithHint("Declare it with SCROLL option to enable backward scan.")
	}
	for ; skip > 0; skip-- {
		if ok, err := r.stream.next(); !ok {
			return err
		}
		p.position++
	}
	r.limit = count
	return nil
}

// scroll moves a cursor that has all its rows, and makes those it passes the result.
func (r *Result) scroll(p *portal, tree *syntax.Fetch) {
	all := p.stream.stored
	size, from := int64(len(all)), p.position
	if p.atEnd {
		from = size + 1
	}
	count := max(min(tree.Count, size+1), -size-1)
	if tree.All {
		count = size + 1
	}
	to, oneRow := from+count, count == 0
	switch tree.Direction {
	case syntax.Backward:
		to = from - count
	case syntax.Absolute:
		if to, oneRow = count, true; count < 0 {
			to += size + 1
		}
	case syntax.Relative:
		oneRow = true
	}
	to = max(min(to, size+1), 0)
	between := func(first, last int64) [][]value.Value { // row numbers count from 1
		first, last = max(first, 1), min(last, size)
		return all[min(first-1, last):last]
	}
	var rows [][]value.Value
	switch {
	case oneRow:
		rows = between(to, to)
	case to >= from:
		rows = between(from+1, to)
	default:
		rows = slices.Clone(between(to, from-1))
		slices.Reverse(rows)
	}
	r.leaveStream(false)
	p.position, p.atEnd = min(to, size), to > size
	p.stream.position = int(p.position)
	r.stream = r.session.newStream(context.Background(), r.start)
	r.give(p.shape, rows)
	r.watch()
}
