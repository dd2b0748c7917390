package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/collation"
)

// CollationKey returns that of a text, which takes several times its memory.
func (env *Env) CollationKey(c *collation.Collation, text string) (string, error) {
	const growth, maxBytes = 64, 1 << 20
	if len(text) > maxBytes {
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "a text of %d bytes is over the limit of 1 MiB for an order by language", len(text))
	}
	if err := env.admit(growth * len(text)); err != nil {
		return "", err
	}
	return c.Key(text), nil
}

// InOrderOf returns a call that picks the least or the greatest text, of its arguments or as an
// aggregate, with an order by language.
func (c *Call) InOrderOf(order *collation.Collation, greatest bool) *Call {
	in := *c
	in.Name += " " + order.Name
	in.NewAccumulator = func() Accumulator { return &collatedExtreme{order: order, greatest: greatest} }
	in.Eval = func(env *Env, args []value.Value) (value.Value, error) {
		extreme := collatedExtreme{order: order, greatest: greatest}
		err := extreme.Add(env, args)
		return extreme.best, err
	}
	return &in
}

type collatedExtreme struct {
	order    *collation.Collation
	greatest bool
	best     value.Value
	key      string
}

func (e *collatedExtreme) Add(env *Env, args []value.Value) error {
	for _, v := range args {
		key, err := env.CollationKey(e.order, v.Text())
		if err != nil {
			return err
		}
		if !v.IsNull() && (e.best.IsNull() || key > e.key == e.greatest) {
			e.best, e.key = v, key
		}
	}
	return nil
}

func (e *collatedExtreme) Result(*Env) (value.Value, error) { return e.best, nil }
