package stream

import (
	"context"
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Declare opens a cursor. It streams from its snapshot, also when it is held
// beyond its transaction; only one that scrolls keeps its rows.
func (o *Output) Declare(st *planning.Statement, c *planning.Call) (err error) {
	s, tree := o.set, st.Tree.(*syntax.Declare)
	switch {
	case tree.Scroll && tree.NoScroll:
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	case !tree.Hold && s.tx.Scope() < transaction.WholeScript:
		return transaction.NeedsBlock("DECLARE CURSOR")
	}
	p := &Portal{name: tree.Name, Statement: st, hold: tree.Hold, binary: tree.Binary, scroll: tree.Scroll, command: "SELECT", counted: true}
	if err := s.addPortal(p); err != nil {
		return err
	}
	// The cursor outlives the context of this statement.
	p.stream = s.newStream(context.Background(), o.Start)
	if err := o.borrow(p); err != nil {
		return err
	}
	o.stream.enter()
	if _, err = s.openQuery(p.stream, st, c); err != nil {
		return err
	}
	if p.Shape = p.stream.shape; p.binary {
		p.Formats = BinaryFormats(p.Shape)
	}
	if p.scroll {
		return p.stream.store()
	}
	return nil
}

// CloseCursors drops the portals that have a name.
func (s *Set) CloseCursors() { s.dropPortals(func(p *Portal) bool { return p.name != "" }) }

// Cursors lists the portals that have a name.
func (s *Set) Cursors() []catalog.Cursor {
	var all []catalog.Cursor
	for _, name := range slices.Sorted(maps.Keys(s.portals)) {
		p := s.portals[name]
		all = append(all, catalog.Cursor{
			Name: name, Text: p.Statement.Text, Holdable: p.hold, Binary: p.binary, Scrollable: p.scroll, Created: p.created,
		})
	}
	return all
}

// Fetch narrows the output, which has a cursor's rows, to those that FETCH or MOVE names.
func (o *Output) Fetch(p *Portal, tree *syntax.Fetch) error {
	o.Command, o.Counted, o.Formats = "FETCH", true, p.Formats
	if p.scroll {
		o.scroll(p, tree)
	} else if err := o.forward(p, tree); err != nil {
		return err
	}
	if !tree.Move {
		return nil
	}
	o.Command, o.Shape = "MOVE", nil
	for {
		if ok, err := o.Next(); !ok {
			return err
		}
	}
}

// forward skips rows and limits the output, for a cursor that only goes forward.
func (o *Output) forward(p *Portal, tree *syntax.Fetch) error {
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
		if ok, err := o.stream.next(); !ok {
			return err
		}
		p.position++
	}
	o.limit = count
	return nil
}

// scroll moves a cursor that has all its rows, and makes those it passes the output.
func (o *Output) scroll(p *Portal, tree *syntax.Fetch) {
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
	o.Close(false)
	p.position, p.atEnd = min(to, size), to > size
	p.stream.position = int(p.position)
	o.stream = o.set.newStream(context.Background(), o.Start)
	o.Give(p.Shape, rows)
	o.watch()
}
