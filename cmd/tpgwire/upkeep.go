package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

type checkCommand struct{ storeFlag }

func (c *checkCommand) Run(ctx context.Context) error {
	return c.with(store.Options{ReadOnly: true}, func(st *store.Store) error {
		if err := st.Check(ctx); err != nil {
			return err
		}
		if err := sql.CheckTables(ctx, st); err != nil {
			return err
		}
		return announce(st, "%s is sound: %s.\n", c.DB)
	})
}

type compactCommand struct {
	storeFlag
	memoryFlag
}

func (c *compactCommand) Run(ctx context.Context) error {
	c.confine()
	err := c.with(store.Options{MustExist: true, Memory: int64(c.Memory)}, func(st *store.Store) error {
		if err := st.Compact(ctx); err != nil {
			return err
		}
		return announce(st, "%s is compact: %s.\n", c.DB)
	})
	if locked, ok := errors.AsType[*store.LockedError](err); ok {
		return fmt.Errorf("the store %s is in use by %s, which merges it by itself as changes build up", locked.Dir, cmp.Or(locked.Owner, "another process"))
	}
	return err
}

type backupCommand struct {
	storeFlag
	Destination string `arg:"" help:"A new or empty folder for the copy, which is itself a store."`
}

func (c *backupCommand) Run(ctx context.Context) error {
	err := c.with(store.Options{ReadOnly: true}, func(st *store.Store) error { return st.Backup(ctx, c.Destination) })
	if err != nil {
		return err
	}
	return storeFlag{c.Destination}.with(store.Options{ReadOnly: true}, func(backup *store.Store) error {
		return announce(backup, "%s holds a copy of %s.\n", c.Destination)
	})
}

// announce prints format with a folder and the number of statements in st.
func announce(st *store.Store, format, dir string) error {
	stats, err := st.Stats()
	if err == nil {
		_, err = fmt.Printf(format, dir, counted(stats.Statements, "statement"))
	}
	return err
}
