package transaction

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ContextKey is the key of the State among the values of a statement's context.
type ContextKey struct{}

// drawn is the values that a session has last got of each sequence, and of any.
type drawn struct {
	current map[value.OID]int64
	last    value.OID
}

// DiscardSequences forgets what currval and lastval would give.
func (s *State) DiscardSequences() { s.drawn = drawn{} }

// Counter returns the latest state of a sequence.
func (s *State) Counter(q *schema.Sequence) (store.Counter, error) {
	snap, err := s.Preview()
	if err != nil {
		return store.Counter{}, err
	}
	defer snap.Release()
	return s.store.Count(snap, q.Counter, nil)
}

// sequenceCall is one of a function whose first argument names a sequence.
type sequenceCall struct {
	*State
	snap     *store.Snapshot
	sequence *schema.Sequence
	args     []value.Value
}

// defineOnSession registers a function that sees the latest definitions that its transaction may.
func defineOnSession(signatures string, eval func(*State, *store.Snapshot, []value.Value) (value.Value, error)) {
	function.Define(signatures, func(env *function.Env, args []value.Value) (value.Value, error) {
		s, ok := env.Context.Value(ContextKey{}).(*State)
		if !ok {
			return value.Null, sqlerr.Unsupported("a sequence outside a session")
		}
		snap, err := s.Preview()
		if err != nil {
			return value.Null, err
		}
		defer snap.Release()
		return eval(s, snap, args)
	})
}

// The forms that take text spare a default the catalog, which regclass would have to derive after each commit.
func defineOnSequence(signatures string, eval func(sequenceCall) (int64, error)) {
	defineOnSession(signatures, func(s *State, snap *store.Snapshot, args []value.Value) (value.Value, error) {
		q, err := s.sequenceOf(snap, args[0])
		if err != nil {
			return value.Null, err
		}
		n, err := eval(sequenceCall{s, snap, q, args[1:]})
		return value.NewInt(n), err
	})
}

func (s *State) sequenceOf(snap *store.Snapshot, name value.Value) (*schema.Sequence, error) {
	if name.IsText() {
		return graph.FindSequence(snap, s.settings.SearchPath, name.Text())
	}
	set, err := schema.Of(snap)
	if err != nil {
		return nil, err
	}
	if q := set.Object(name.OID()).Sequence; q != nil {
		return q, nil
	}
	return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, value.String(name, value.Regclass, &s.Env.Format))
}

func (c sequenceCall) advance(what string, change func(store.Counter) (store.Counter, error)) (int64, error) {
	if err := c.MayWrite(what); err != nil {
		return 0, err
	}
	counter, err := c.store.Count(c.snap, c.sequence.Counter, change)
	if c.tx.counted = true; err == nil && counter.Used {
		if c.drawn.current == nil {
			c.drawn.current = map[value.OID]int64{}
		}
		c.drawn.current[c.sequence.OID] = counter.Value
	}
	return counter.Value, err
}

func (c sequenceCall) next() (int64, error) {
	n, err := c.advance("nextval()", c.sequence.Next)
	if err == nil {
		c.drawn.last = c.sequence.OID
	}
	return n, err
}

func (c sequenceCall) set() (int64, error) {
	q, n := c.sequence, c.args[0].Int()
	if n < q.Min || n > q.Max {
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, `setval: value %d is out of bounds for sequence "%s" (%d..%d)`, n, q.Name, q.Min, q.Max)
	}
	return c.advance("setval()", func(store.Counter) (store.Counter, error) {
		return store.Counter{Value: n, Used: len(c.args) == 1 || c.args[1].Bool()}, nil
	})
}

func (c sequenceCall) current() (int64, error) {
	n, ok := c.drawn.current[c.sequence.OID]
	if !ok {
		return 0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, c.sequence.Name)
	}
	return n, nil
}

func serialSequence(s *State, snap *store.Snapshot, args []value.Value) (value.Value, error) {
	found, err := graph.FindRelationText(snap, s.settings.SearchPath, args[0].Text())
	if found.Kind() != "table" {
		return value.Null, err
	}
	t, column := found.Table, args[1].Text()
	if t.Position(column) < 0 {
		return value.Null, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, column, t.Name)
	}
	set, err := schema.Of(snap)
	if err != nil {
		return value.Null, err
	}
	for _, q := range set.Sequences {
		if q.Table == t.OID && q.Column == column {
			return value.NewText(q.Qualified()), nil
		}
	}
	return value.Null, nil
}

func init() {
	defineOnSequence("nextval(regclass) int8 volatile; nextval(text) int8 volatile", sequenceCall.next)
	defineOnSequence("currval(regclass) int8 volatile; currval(text) int8 volatile", sequenceCall.current)
	defineOnSequence(`setval(regclass, int8) int8 volatile; setval(text, int8) int8 volatile;
		setval(regclass, int8, bool) int8 volatile; setval(text, int8, bool) int8 volatile`, sequenceCall.set)
	defineOnSession("lastval() int8 volatile", func(s *State, _ *store.Snapshot, _ []value.Value) (value.Value, error) {
		if s.drawn.last == 0 {
			return value.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
		}
		return value.NewInt(s.drawn.current[s.drawn.last]), nil
	})
	defineOnSession("pg_get_serial_sequence(text, text) text volatile", serialSequence)
	defineOnSession("pg_sequence_last_value(regclass) int8 volatile", func(s *State, _ *store.Snapshot, args []value.Value) (value.Value, error) {
		return s.LastValue(args[0].OID())
	})
}

// LastValue returns the one that a sequence has last given, or NULL.
func (s *State) LastValue(sequence value.OID) (value.Value, error) {
	snap, err := s.Preview()
	if err != nil {
		return value.Null, err
	}
	defer snap.Release()
	q, err := s.sequenceOf(snap, value.NewInt(int64(sequence)))
	if err != nil {
		return value.Null, err
	}
	counter, err := s.store.Count(snap, q.Counter, nil)
	if !counter.Used {
		return value.Null, err
	}
	return value.NewInt(counter.Value), err
}
