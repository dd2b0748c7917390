package sql

import (
	"bytes"
	"context"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// portal is a statement bound to its parameters, or a cursor. The two share one
// set of names, so FETCH reads a portal and an Execute message a cursor.
type portal struct {
	name      string
	serial    uint64
	created   time.Time
	statement *statement
	call      call
	shape     *shape
	formats   []int16

	// stream has the rows that are still to be read, and reader is reading them.
	stream *stream
	reader *Result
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

// size estimates what a portal keeps alive apart from its stream.
func (p *portal) size() int64 {
	size := len(p.statement.source)
	for _, v := range p.call.values {
		size += v.Size()
	}
	return int64(size)
}

// Bind handles a Bind message. It keeps none of the slices.
func (s *Session) Bind(name, statement string, paramFormats []int16, params [][]byte, resultFormats []int16) error {
	s.wake()
	s.ensureTransaction(untilSync)
	if name == "" {
		s.ClosePortal("")
	}
	prepared, err := s.findPrepared(statement)
	if err == nil {
		err = s.admit(prepared.statement)
	}
	if err != nil {
		return s.fail(err)
	}
	p := s.sparePortal
	if s.sparePortal = nil; p == nil {
		p = new(portal)
	}
	shape := s.shapeOf(prepared)
	*p = portal{
		name: name, statement: prepared.statement, shape: shape, formats: p.formats[:0],
		call: call{types: prepared.types, values: p.call.values[:0], described: shape},
	}
	if len(params) != len(prepared.types) {
		return s.fail(sqlerr.New(sqlerr.ProtocolViolation,
			`bind message supplies %d parameters, but prepared statement "%s" requires %d`, len(params), statement, len(prepared.types)))
	}
	if err = s.decodeParams(p, paramFormats, params); err == nil {
		err = p.setFormats(resultFormats)
	}
	if err == nil {
		err = s.addPortal(p)
	}
	if err != nil {
		return s.fail(err)
	}
	return nil
}

// formatAt reads a list of format codes: none means text, and one stands for all.
func formatAt(formats []int16, i int) (int16, error) {
	if len(formats) == 0 {
		return textFormat, nil
	}
	format := formats[min(i, len(formats)-1)]
	if format != textFormat && format != binaryFormat {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "unsupported format code: %d", format)
	}
	return format, nil
}

func (s *Session) decodeParams(p *portal, formats []int16, params [][]byte) (err error) {
	defer recoverTo(&err)
	if len(formats) > 1 && len(formats) != len(params) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d parameter formats but %d parameters", len(formats), len(params))
	}
	for i, data := range params {
		format, err := formatAt(formats, i)
		if err != nil {
			return err
		}
		var v value.Value
		switch t := p.call.types[i]; {
		case data == nil:
		case (format == textFormat || t.Category == value.CategoryString) && (!utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0):
			err = sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
		case format == textFormat:
			v, err = value.ParseText(string(data), t, &s.env.Format)
		default:
			v, err = value.ParseBinary(data, t)
		}
		if err != nil {
			return classify(err).WithDetail("The value is that of parameter $%d.", i+1)
		}
		p.call.values = append(p.call.values, v)
	}
	return nil
}

func (p *portal) setFormats(formats []int16) error {
	if p.shape == nil {
		return nil
	}
	if len(formats) > 1 && len(formats) != len(p.shape.columns) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns", len(formats), len(p.shape.columns))
	}
	for i := range p.shape.columns {
		format, err := formatAt(formats, i)
		if err != nil {
			return err
		}
		p.formats = append(p.formats, format)
	}
	return nil
}

func (s *Session) addPortal(p *portal) error {
	if p.name != "" {
		p.created = time.Now()
		if s.portals[p.name] != nil {
			return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, p.name)
		}
		if limit := s.engine.options.MaxPortals; len(s.portals) >= limit {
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

func (s *Session) portal(name string) *portal {
	if name == "" {
		return s.unnamed
	}
	return s.portals[name]
}

func (s *Session) findPortal(kind, name string) (*portal, error) {
	if p := s.portal(name); p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, kind, name)
}

// DescribePortal returns a portal's columns, or nil if it yields no rows, and
// their format codes, or nil for all text.
func (s *Session) DescribePortal(name string) (columns []Column, formats []int16, err error) {
	p, err := s.findPortal("portal", name)
	switch {
	case err != nil:
		return nil, nil, s.fail(err)
	case p.shape == nil:
		return nil, nil, nil
	case s.tx.failed:
		return nil, nil, errAborted
	}
	return p.shape.columns, p.formats, nil
}

// Execute runs or resumes a portal for at most maxRows rows, or all if that is 0.
// The result must be closed either way; see Result.Suspended.
func (s *Session) Execute(ctx context.Context, name string, maxRows int) (*Result, error) {
	s.ensureTransaction(untilSync)
	p, err := s.findPortal("portal", name)
	if err != nil {
		return nil, s.fail(err)
	}
	r := s.begin(ctx, p.statement)
	if p.command == "" {
		err = s.startPortal(r, p, maxRows > 0)
	} else if err = s.admit(p.statement); err == nil {
		err = r.resume(p)
	}
	if p.shape != nil {
		r.formats = p.formats
		if maxRows > 0 {
			r.limit, r.suspends = int64(maxRows), true
		}
	}
	return r.started(err)
}

// startPortal runs a portal's statement. If it may be suspended, the portal keeps the rows.
func (s *Session) startPortal(r *Result, p *portal, suspends bool) error {
	if err := s.perform(r, &p.call); err != nil {
		return err
	}
	p.command, p.counted = r.command, r.counted
	if p.shape == nil || !suspends {
		return nil
	}
	if r.portal != nil {
		if err := r.detach(); err != nil {
			return err
		}
	}
	r.portal, p.stream, p.reader = p, r.stream, r
	return nil
}

// resume goes on with a portal's rows.
func (r *Result) resume(p *portal) error {
	r.command, r.counted = p.command, p.counted
	switch {
	case p.shape == nil:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, p.name)
	case p.stream == nil:
		r.give(p.shape, nil)
		return nil
	}
	return r.borrow(p)
}

// borrow makes a portal's stream the result's, in place of its own. While it is,
// whatever would stop the statement stops that stream.
func (r *Result) borrow(p *portal) error {
	if p.reader != nil {
		return sqlerr.New(sqlerr.ObjectInUse, `cursor "%s" is still being read`, p.name)
	}
	own, work := r.stream, &p.stream.execution
	ctx := own.execution.parent
	r.stream, r.portal, r.shape, p.reader = p.stream, p, p.shape, r
	r.watch()
	cause := own.execution.cause.Load()
	own.close()
	if cause != nil {
		return cause
	}
	if ctx.Done() != nil {
		r.unfollow = context.AfterFunc(ctx, func() { work.cancel(interruptedBy(ctx.Err())) })
	}
	return nil
}

// detach reads the rest of the result into a stream of its own.
func (r *Result) detach() error {
	if r.portal == nil {
		return r.stream.store()
	}
	own := r.session.newStream(context.Background(), r.start)
	rows, err := r.stream.take(r.limit, own)
	r.count = int64(len(rows))
	r.leaveStream(err != nil)
	r.stream, r.count = own, 0
	r.give(r.shape, rows)
	r.watch()
	return err
}

// ClosePortal drops a portal, if it exists.
func (s *Session) ClosePortal(name string) {
	if p := s.portal(name); p != nil {
		s.dropPortal(p)
	}
}

// dropPortal leaves a stream that is being read to its reader.
func (s *Session) dropPortal(p *portal) {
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
	p.call.values = slices.Delete(p.call.values, 0, len(p.call.values))
	s.unnamed, s.sparePortal = nil, p
}

func (s *Session) dropPortals(drop func(*portal) bool) {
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

// endPortals drops the portals that do not outlive the transaction.
func (s *Session) endPortals(committed bool) {
	s.dropPortals(func(p *portal) bool {
		p.held = p.held || p.hold && committed
		return !p.held
	})
}

// Sync ends the implicit transaction of the extended protocol.
func (s *Session) Sync() (err error) {
	if s.tx.scope != block {
		err = s.commit()
	}
	s.rest()
	return err
}
