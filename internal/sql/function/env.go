package function

import (
	"cmp"
	"context"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/jsonpath"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
	"github.com/tpgwire/tpgwire/internal/value/pgpattern"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// Env is what functions know of a session, and their scratch space. A session
// keeps one for its life and uses it from one goroutine at a time. The zero
// Env is ready for use.
type Env struct {
	value.Format
	// Context is the running statement's; it carries the memory budget.
	Context context.Context
	// StatementStart is statement_timestamp(); if it is zero, Now stands in.
	StatementStart time.Time

	// locale is that of the running call; see Call.InLocale.
	locale ctype.Locale
	meter  quota.Meter
	random *rand.Rand
	// Patterns are mostly constant, so a session remembers the last few.
	regexes   [ctype.ASCII + 1]memo[pgpattern.Regex]
	similar   memo[string]
	templates memo[datetime.Template]
	pictures  memo[*numeric.Picture]
	paths     memo[*jsonpath.Path]
	zones     memo[*datetime.Zone]
}

func (env *Env) context() context.Context {
	if env.Context == nil {
		return context.Background()
	}
	return env.Context
}

// charge counts memory that is kept until the statement ends.
func (env *Env) charge(bytes int) error { return budget.From(env.context()).Take(int64(bytes)) }

// admit checks that a value of this size may be built.
func (env *Env) admit(bytes int) error { return quota.Admit(env.Context, bytes) }

// interruption is for work that is done many times between the executor's own checks,
// and takes noticeable time on a value of some size.
func (env *Env) interruption(v value.Value) error {
	const noticeable = 256
	if v.Size() < noticeable {
		return nil
	}
	return env.context().Err()
}

// costly is for a function that may take a tenth of a second to give a long result.
func costly(eval EvalFunc) EvalFunc {
	return func(env *Env, args []value.Value) (value.Value, error) {
		v, err := eval(env, args)
		return v, cmp.Or(err, env.interruption(v))
	}
}

// format holds reading and writing to the statement's time and memory. Writing
// ends by a panic, so it belongs in a metered function.
func (env *Env) format() *value.Format {
	if env.Statement != env.Context {
		env.Statement = env.Context
	}
	return &env.Format
}

// metered lets eval use env.meter.
func metered(eval EvalFunc) EvalFunc {
	return func(env *Env, args []value.Value) (_ value.Value, err error) {
		defer quota.Catch(&err)
		env.meter = quota.NewMeter(env.Context, 0)
		return eval(env, args)
	}
}

// memo keeps what was compiled from a text and its options. It starts afresh
// when it is full.
type memo[V any] struct {
	entries map[[2]string]V
	size    int
}

func (m *memo[V]) get(text, options string, compile func(text, options string) (V, error)) (V, error) {
	const capacity, entrySize = 1 << 16, 1 << 10
	v, ok := m.entries[[2]string{text, options}]
	if ok {
		return v, nil
	}
	text, options = strings.Clone(text), strings.Clone(options) // either may be a part of something large
	v, err := compile(text, options)
	if err == nil {
		if m.entries == nil || m.size >= capacity {
			*m = memo[V]{entries: map[[2]string]V{}}
		}
		m.entries[[2]string{text, options}] = v
		m.size += entrySize + len(text)
		if sized, ok := any(v).(interface{ Size() int }); ok {
			m.size += sized.Size() / 64
		}
	}
	return v, err
}
