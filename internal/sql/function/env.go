package function

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/value"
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
}

func (env *Env) context() context.Context {
	if env.Context == nil {
		return context.Background()
	}
	return env.Context
}

// Charge counts memory that is kept until the statement ends.
func (env *Env) Charge(bytes int) error { return budget.From(env.context()).Take(int64(bytes)) }
