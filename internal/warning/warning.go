// Package warning carries warnings from a running statement to its front end. One tells
// that the answer, though right by the standard, is almost surely not what was meant.
package warning

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
)

// Cause is a kind of mistake. A statement warns once of each.
type Cause uint8

// The causes.
const (
	MismatchedComparison Cause = iota
	MalformedPattern
	UnusableReplacement
	UnboundInAggregate
	IllTypedInAggregate
)

// List is the warnings of one statement. The zero List is empty. It is safe for
// concurrent use.
type List struct {
	// waiting spares a statement without warnings the lock.
	waiting  atomic.Bool
	mu       sync.Mutex
	causes   []Cause
	messages []string
}

// ContextKey is the key of the *List among a context's values.
type ContextKey struct{}

// With returns a context whose warnings go to l.
func With(ctx context.Context, l *List) context.Context {
	return context.WithValue(ctx, ContextKey{}, l)
}

// Raise adds a warning to the context's list, if there is one and the cause is new to it.
// The message names the cause and the fix.
func Raise(ctx context.Context, cause Cause, message string) {
	l, _ := ctx.Value(ContextKey{}).(*List)
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Contains(l.causes, cause) {
		l.causes, l.messages = append(l.causes, cause), append(l.messages, message)
		l.waiting.Store(true)
	}
}

// Take returns the messages that have come since the last call.
func (l *List) Take() []string {
	if !l.waiting.Load() {
		return nil
	}
	return l.take()
}

func (l *List) take() (messages []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting.Store(false)
	messages, l.messages = l.messages, nil
	return messages
}

// Reset readies the list for another statement. The last must have ended.
func (l *List) Reset() { l.causes = l.causes[:0] }
