// Package quota holds the work on one value to its statement's time and memory.
package quota

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// MaxBytes is PostgreSQL's limit on a string or an array.
const MaxBytes = 1<<30 - 1

// Step is the size or the work, in bytes, below which nothing is checked.
const Step = 1 << 16

// Admit checks that a value of this size may be built. Whoever keeps the value
// charges for it. ctx may be nil.
func Admit(ctx context.Context, bytes int) error {
	switch {
	case bytes > MaxBytes:
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a value of %d bytes is over the limit of 1 GiB", bytes)
	case bytes < Step || ctx == nil:
		return nil
	}
	if err := budget.From(ctx).Take(int64(bytes)); err != nil {
		return sqlerr.New(sqlerr.OutOfMemory, "%w", err)
	}
	budget.From(ctx).Give(int64(bytes))
	if err := ctx.Err(); err != nil {
		return sqlerr.New(sqlerr.QueryCanceled, "canceling statement: %w", err)
	}
	return nil
}

// Meter is Admit for loops and recursion. It ends them by a panic with a
// *sqlerr.Error, which Catch or the statement turns back into an error.
type Meter struct {
	ctx        context.Context
	work, size int
}

// NewMeter returns a Meter for a value that has a size already. ctx may be nil.
func NewMeter(ctx context.Context, size int) Meter { return Meter{ctx: ctx, size: size} }

// Spend counts work, as bytes read.
func (m *Meter) Spend(work int) {
	if m.work += work; m.work >= Step {
		m.work = 0
		Must(Admit(m.ctx, Step))
	}
}

// Reach says how large the value has become.
func (m *Meter) Reach(size int) {
	if size/Step > m.size/Step {
		m.size = size
		Must(Admit(m.ctx, size))
	}
}

// Must ends metered work with an error that has a SQLSTATE, unless it is nil.
func Must(err error) {
	if err != nil {
		panic(err)
	}
}

// Catch is deferred around metered work.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case *sqlerr.Error:
		*err = r
	default:
		panic(r)
	}
}
