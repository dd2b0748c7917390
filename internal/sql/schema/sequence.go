package schema

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Sequence is the definition of one. Its state is a counter of the store, which no rollback undoes.
type Sequence struct {
	Relation
	Type      value.OID `json:"type"`
	Start     int64     `json:"start"`
	Increment int64     `json:"increment"`
	Min       int64     `json:"min"`
	Max       int64     `json:"max"`
	Cache     int64     `json:"cache"`
	Cycle     bool      `json:"cycle,omitempty"`
	// Counter names the state. A restart takes a new one, and so can be rolled back.
	Counter string `json:"counter"`
	// Table and Column own the sequence, if they are set.
	Table  value.OID `json:"table,omitempty"`
	Column string    `json:"column,omitempty"`
}

// Next returns the state after nextval.
func (s *Sequence) Next(c store.Counter) (store.Counter, error) {
	next := c.Value + s.Increment
	switch wraps := next > c.Value != (s.Increment > 0); {
	case !c.Used:
		next = c.Value
	case !wraps && s.Min <= next && next <= s.Max:
	case !s.Cycle && s.Increment > 0:
		return c, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded, `nextval: reached maximum value of sequence "%s" (%d)`, s.Name, s.Max)
	case !s.Cycle:
		return c, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded, `nextval: reached minimum value of sequence "%s" (%d)`, s.Name, s.Min)
	case s.Increment > 0:
		next = s.Min
	default:
		next = s.Max
	}
	return store.Counter{Value: next, Used: true}, nil
}

// NextCall returns the call that takes the next value of the sequence with a name.
func NextCall(name string) string { return "nextval('" + strings.ReplaceAll(name, "'", "''") + "')" }
