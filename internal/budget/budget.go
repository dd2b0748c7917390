// Package budget limits the memory that queries hold on to. A query charges
// what it accumulates (hash tables, sort buffers) to the Budget in its context.
package budget

import (
	"context"
	"fmt"
	"sync/atomic"
)

// Budget is a number of bytes that may be in use at once. It is safe for
// concurrent use. A nil Budget has no limit.
type Budget struct {
	name   string
	limit  int64
	parent *Budget
	used   atomic.Int64
}

// ExceededError tells which limit a charge would have passed.
type ExceededError struct {
	Name  string
	Limit int64
}

func (e *ExceededError) Error() string {
	return fmt.Sprintf("out of memory: %s is limited to %d bytes", e.Name, e.Limit)
}

// New returns a budget whose charges also count against parent, which may be
// nil. The name says in errors what is limited. A limit of 0 means none.
func New(name string, limit int64, parent *Budget) *Budget {
	return &Budget{name: name, limit: limit, parent: parent}
}

// Take charges n bytes, or charges nothing and returns an *ExceededError.
func (b *Budget) Take(n int64) error {
	if b == nil {
		return nil
	}
	if used := b.used.Add(n); b.limit > 0 && used > b.limit {
		b.used.Add(-n)
		return &ExceededError{Name: b.name, Limit: b.limit}
	}
	if err := b.parent.Take(n); err != nil {
		b.used.Add(-n)
		return err
	}
	return nil
}

// Give returns n bytes that Take charged.
func (b *Budget) Give(n int64) {
	for ; b != nil; b = b.parent {
		b.used.Add(-n)
	}
}

// Reset gives back all that is charged, so that a query which ends need not
// track what each of its operators took.
func (b *Budget) Reset() {
	if b.Used() != 0 {
		b.parent.Give(b.used.Swap(0))
	}
}

// Limit returns the most that could be charged if nothing else were, or 0 for no limit.
func (b *Budget) Limit() (limit int64) {
	for ; b != nil; b = b.parent {
		if b.limit > 0 && (limit == 0 || b.limit < limit) {
			limit = b.limit
		}
	}
	return limit
}

// Used returns the bytes now charged.
func (b *Budget) Used() int64 {
	if b == nil {
		return 0
	}
	return b.used.Load()
}

// ContextKey is the key of the Budget among a context's values.
type ContextKey struct{}

// With returns a context that carries b.
func With(ctx context.Context, b *Budget) context.Context {
	return context.WithValue(ctx, ContextKey{}, b)
}

// From returns the context's budget, or nil.
func From(ctx context.Context) *Budget {
	b, _ := ctx.Value(ContextKey{}).(*Budget)
	return b
}
