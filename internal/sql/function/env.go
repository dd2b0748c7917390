package function

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/function/regex"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/value"
	"github.com/tpgwire/tpgwire/internal/sql/value/datetime"
	"github.com/tpgwire/tpgwire/internal/sql/value/numeric"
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

	random *rand.Rand
	// Patterns are mostly constant, so a session remembers the last few.
	regexes   memo[regexKey, *regex.Regex]
	similar   memo[[2]string, string]
	templates memo[string, datetime.Template]
	pictures  memo[string, *numeric.Picture]
	zones     memo[string, *datetime.Zone]
}

func (env *Env) context() context.Context {
	if env.Context == nil {
		return context.Background()
	}
	return env.Context
}

// Charge counts memory that is kept until the statement ends.
func (env *Env) Charge(bytes int) error { return budget.From(env.context()).Take(int64(bytes)) }

// maxValueSize is PostgreSQL's limit on a string or an array, in bytes.
const maxValueSize = 1<<30 - 1

// admit checks that a value of this size may be built. Whoever keeps the
// value charges for it.
func (env *Env) admit(bytes int) error {
	const small = 1 << 16
	if bytes < small {
		return nil
	}
	if bytes > maxValueSize {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a value of %d bytes is over the limit of 1 GiB", bytes)
	}
	if err := env.Charge(bytes); err != nil {
		return err
	}
	budget.From(env.context()).Give(int64(bytes))
	return env.context().Err()
}

// memo is a small cache that starts afresh when it is full.
type memo[K comparable, V any] map[K]V

func (m *memo[K, V]) get(key K, compute func(K) (V, error)) (V, error) {
	const capacity = 64
	v, ok := (*m)[key]
	if ok {
		return v, nil
	}
	v, err := compute(key)
	if err == nil {
		if *m == nil || len(*m) == capacity {
			*m = memo[K, V]{}
		}
		(*m)[key] = v
	}
	return v, err
}
