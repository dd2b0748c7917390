package product

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// ChangeUnmerged removes and adds lines of N-Triples in a merged store, and fails
// unless all of them stay in its delta. Open the store read-only to keep it so.
func ChangeUnmerged(dir string, removed, added []string) error {
	if err := change(dir, removed, added); err != nil {
		return err
	}
	stats, err := Run("stats", "--db", dir)
	if err != nil {
		return err
	}
	want := fmt.Sprintf(" %d added %d removed", len(added), len(removed))
	if !strings.Contains(strings.ReplaceAll(stats, ",", ""), want) {
		return fmt.Errorf("the delta should have%s:\n%s", want, stats)
	}
	return nil
}

func change(dir string, removed, added []string) error {
	server, err := Start("--db", dir)
	if err != nil {
		return err
	}
	// A server that stops cleanly may merge.
	defer server.Kill()
	ctx := context.Background()
	conn, err := pgconn.Connect(ctx, server.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	apply := func(verb string, lines []string) error {
		for batch := range slices.Chunk(lines, 5000) {
			update := "SELECT sparql_update($update$" + verb + " DATA {\n" + strings.Join(batch, "\n") + "\n}$update$)"
			if err := conn.Exec(ctx, update).Close(); err != nil {
				return err
			}
		}
		return nil
	}
	if err := apply("DELETE", removed); err != nil {
		return err
	}
	return apply("INSERT", added)
}
