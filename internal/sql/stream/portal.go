package stream

import (
	"context"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Portal is a statement bound to its parameters, or a cursor. The two share one
// set of names, so FETCH reads a portal and an Execute message a cursor.
type Portal struct {
	Statement *planning.Statement
	Call      planning.Call
	Shape     *planning.Shape
	Formats   []int16

	name    string
	serial  uint64
	created time.Time

	// stream has the rows that are still to be read, and reader is reading them.
	stream *stream
	reader *Output
	// command is the tag, and is set once the statement has run.
	command string
	counted bool

	hold, binary, scroll bool
	// held tells that the transaction that declared it WITH HOLD has committed.
	held bool
	// position is the number of the current row, or 0 before the first. At the end
	// it is that of the last row, and a cursor that scrolls has atEnd set.
	position int64
	atEnd    bool
}

// Started reports whether the portal's statement has run.
func (p *Portal) Started() bool { return p.command != "" }

// size estimates what a portal keeps alive apart from its stream.
func (p *Portal) size() int64 {
	size := len(p.Statement.Source)
	for _, v := range p.Call.Values {
		size += v.Size()
	}
	return int64(size)
}

func (s *Set) addPortal(p *Portal) error {
	if p.name != "" {
		p.created = time.Now()
		if s.portals[p.name] != nil {
			return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, p.name)
		}
		if limit := s.limits.Portals; len(s.portals) >= limit {
			return sqlerr.New(sqlerr.ConfigurationLimitExceeded, "a session is limited to %d portals and cursors", limit)
		}
		if err := s.kept.Take(p.size()); err != nil {
			return err
		}
	}
	s.portalSerial++
	p.serial = s.portalSerial
	if p.name == "" {
		s.unnamed = p
	} else {
		s.portals[p.name] = p
	}
	return nil
}

// Portal returns the portal of that name, or nil.
func (s *Set) Portal(name string) *Portal {
	if name == "" {
		return s.unnamed
	}
	return s.portals[name]
}

// FindPortal is Portal with an error, which calls it a kind: "portal" or "cursor".
func (s *Set) FindPortal(kind, name string) (*Portal, error) {
	if p := s.Portal(name); p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, kind, name)
}

// Keep notes that the output is that of a portal's first run. If it may be
// suspended, the portal keeps the rows.
func (o *Output) Keep(p *Portal, suspends bool) error {
	p.command, p.counted = o.Command, o.Counted
	if p.Shape == nil || !suspends {
		return nil
	}
	if o.portal != nil {
		if err := o.detach(); err != nil {
			return err
		}
	}
	o.portal, p.stream, p.reader = p, o.stream, o
	return nil
}

// SuspendAfter makes Next stop after that many rows.
func (o *Output) SuspendAfter(rows int) { o.limit, o.suspends = int64(rows), true }

// Resume goes on with a portal's rows.
func (o *Output) Resume(p *Portal) error {
	o.Command, o.Counted = p.command, p.counted
	switch {
	case p.Shape == nil:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, p.name)
	case p.stream == nil:
		o.Give(p.Shape, nil)
		return nil
	}
	return o.borrow(p)
}

// borrow makes a portal's stream the output's, in place of its own. While it is,
// whatever would stop the statement stops that stream.
func (o *Output) borrow(p *Portal) error {
	if p.reader != nil {
		return sqlerr.New(sqlerr.ObjectInUse, `cursor "%s" is still being read`, p.name)
	}
	own, work := o.stream, &p.stream.execution
	ctx := own.execution.parent
	o.stream, o.portal, o.Shape, p.reader = p.stream, p, p.Shape, o
	o.watch()
	cause := own.execution.cause.Load()
	own.close()
	if cause != nil {
		return cause
	}
	if ctx.Done() != nil {
		o.unfollow = context.AfterFunc(ctx, func() { work.cancel(fault.InterruptedBy(ctx.Err())) })
	}
	return nil
}

// ClosePortal drops a portal, if it exists.
func (s *Set) ClosePortal(name string) {
	if p := s.Portal(name); p != nil {
		s.dropPortal(p)
	}
}

// dropPortal leaves a stream that is being read to its reader.
func (s *Set) dropPortal(p *Portal) {
	if p.reader != nil {
		p.reader.portal = nil
	} else if p.stream != nil {
		p.stream.close()
	}
	p.stream, p.reader = nil, nil
	if p.name != "" {
		s.kept.Give(p.size())
		delete(s.portals, p.name)
		return
	}
	p.Call.Values = slices.Delete(p.Call.Values, 0, len(p.Call.Values))
	s.unnamed, s.sparePortal = nil, p
}

func (s *Set) dropPortals(drop func(*Portal) bool) {
	if s.unnamed != nil && drop(s.unnamed) {
		s.dropPortal(s.unnamed)
	}
	if len(s.portals) > 0 {
		for _, p := range s.portals {
			if drop(p) {
				s.dropPortal(p)
			}
		}
	}
}

// EndPortals drops the portals that do not outlive the transaction.
func (s *Set) EndPortals(committed bool) {
	s.dropPortals(func(p *Portal) bool {
		p.held = p.held || p.hold && committed
		return !p.held
	})
}

// Mark returns a number that parts the portals so far from later ones.
func (s *Set) Mark() uint64 { return s.portalSerial }

// ClosePortalsAfter drops the portals opened since a Mark, and all of them for 0.
func (s *Set) ClosePortalsAfter(mark uint64) {
	s.dropPortals(func(p *Portal) bool { return p.serial > mark })
}
