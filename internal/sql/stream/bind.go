package stream

import (
	"bytes"
	"context"
	"slices"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The format codes of the protocol.
const (
	textFormat   = 0
	binaryFormat = 1
)

// BinaryFormats returns the format codes that make every column binary.
func BinaryFormats(shape *planning.Shape) []int16 {
	return slices.Repeat([]int16{binaryFormat}, len(shape.Columns))
}

// Bind opens a portal for a call whose values are still in wire format. It keeps none of the slices.
func (s *Set) Bind(name string, st *planning.Statement, c planning.Call, paramFormats []int16, params [][]byte, resultFormats []int16) error {
	p := s.sparePortal
	if s.sparePortal = nil; p == nil {
		p = new(Portal)
	}
	c.Values = p.Call.Values[:0]
	*p = Portal{name: name, Statement: st, Call: c, Shape: c.Described, Formats: p.Formats[:0]}
	if err := s.decodeParams(p, paramFormats, params); err != nil {
		return err
	}
	if err := p.setFormats(resultFormats); err != nil {
		return err
	}
	return s.addPortal(p)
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

func (s *Set) decodeParams(p *Portal, formats []int16, params [][]byte) (err error) {
	defer fault.Recover(&err)
	if len(formats) > 1 && len(formats) != len(params) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d parameter formats but %d parameters", len(formats), len(params))
	}
	// These can be far larger than their text, so they get a statement's limits.
	if slices.ContainsFunc(p.Call.Types, func(t *value.Type) bool { return t.IsArray() || t.Category == value.CategoryUser }) {
		work := s.newStream(context.Background(), s.tx.Start())
		defer work.close()
		defer s.watchAhead(work)()
		defer func() {
			if cause := work.execution.interruption(); err != nil && cause != nil {
				err = cause
			}
		}()
	}
	for i, data := range params {
		format, err := formatAt(formats, i)
		if err != nil {
			return err
		}
		var v value.Value
		switch t := p.Call.Types[i]; {
		case data == nil:
		case (format == textFormat || t.Category == value.CategoryString) && (!utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0):
			err = sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
		case format == textFormat:
			v, err = value.ParseText(string(data), t, &s.tx.Env.Format)
		default:
			v, err = s.tx.Env.ParseBinary(data, t)
		}
		if err != nil {
			return fault.Classify(err).WithDetail("The value is that of parameter $%d.", i+1)
		}
		p.Call.Values = append(p.Call.Values, v)
	}
	return nil
}

func (p *Portal) setFormats(formats []int16) error {
	if p.Shape == nil {
		return nil
	}
	if len(formats) > 1 && len(formats) != len(p.Shape.Columns) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns", len(formats), len(p.Shape.Columns))
	}
	for i := range p.Shape.Columns {
		format, err := formatAt(formats, i)
		if err != nil {
			return err
		}
		p.Formats = append(p.Formats, format)
	}
	return nil
}
