package function

import (
	"context"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/function/pgpattern"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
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
	random *rand.Rand
	// Patterns are mostly constant, so a session remembers the last few.
	regexes   [ctype.ASCII + 1]memo[pgpattern.Regex]
	similar   memo[string]
	templates memo[datetime.Template]
	pictures  memo[*numeric.Picture]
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
	if err := env.charge(bytes); err != nil {
		return err
	}
	budget.From(env.context()).Give(int64(bytes))
	return env.context().Err()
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
