package transaction

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Store returns the one that the session works on.
func (s *State) Store() *store.Store { return s.store }

// WriteRows calls work with a writer of tables. The transaction must have the turn.
func (s *State) WriteRows(ctx context.Context, work func(*table.Writer) error) error {
	return table.Write(ctx, s.tx.data, &s.Env, &s.tx.deferral, work)
}

// Guard holds write, which changes statements in the transaction, to the definitions of the tables.
func (s *State) Guard(ctx context.Context, write func() error) error {
	return table.Guard(ctx, s.tx.data, &s.Env, &s.tx.deferral, write)
}

// SetConstraints defers some foreign keys, or all, or checks them now.
func (s *State) SetConstraints(ctx context.Context, keys []value.OID, deferred bool) error {
	s.tx.deferral.Set(keys, deferred)
	return s.tx.deferral.Check(ctx, s.tx.data, &s.Env, false)
}
