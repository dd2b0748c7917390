package tables

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
	_ "github.com/jackc/pgx/v5/stdlib" // the "pgx" driver
)

// CopyTo creates the tables in the PostgreSQL at url.
func (db DB) CopyTo(url string) error {
	tables, err := list(db.DB, "main")
	if err != nil {
		return err
	}
	return throughFiles(url, tables, func(ctx context.Context, conn *pgconn.PgConn, t table, file *os.File) error {
		if _, err := db.Exec(fmt.Sprintf("COPY %q TO %s (FORMAT csv, HEADER false, USE_TMP_FILE false)", t.name, quote(file.Name()))); err != nil {
			return err
		}
		if err := conn.Exec(ctx, t.definition()).Close(); err != nil {
			return err
		}
		_, err := conn.CopyFrom(ctx, file, fmt.Sprintf("COPY %q FROM STDIN (FORMAT csv)", t.name))
		return err
	})
}

// CopyClasses creates the named class tables of the tpgwire at url.
func (db DB) CopyClasses(url string, names ...string) error {
	server, err := sql.Open("pgx", url)
	if err != nil {
		return err
	}
	defer server.Close()
	tables, err := list(server, "classes")
	if err != nil {
		return err
	}
	tables = slices.DeleteFunc(tables, func(t table) bool { return !slices.Contains(names, t.name) })
	return throughFiles(url, tables, func(ctx context.Context, conn *pgconn.PgConn, t table, file *os.File) error {
		if _, err := conn.CopyTo(ctx, file, fmt.Sprintf("COPY (SELECT * FROM classes.%q) TO STDOUT (FORMAT csv)", t.name)); err != nil {
			return err
		}
		_, err := db.Exec(fmt.Sprintf("%s; COPY %q FROM %s (FORMAT csv, HEADER false, ALLOW_QUOTED_NULLS false)",
			t.definition(), t.name, quote(file.Name())))
		return err
	})
}

// throughFiles gives each table's transfer a connection and an empty file.
func throughFiles(url string, tables []table, transfer func(context.Context, *pgconn.PgConn, table, *os.File) error) error {
	ctx := context.Background()
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, t := range tables {
		file, err := os.CreateTemp("", "tpgwire-table-*.csv")
		if err != nil {
			return err
		}
		err = transfer(ctx, conn, t, file)
		file.Close()
		os.Remove(file.Name())
		if err != nil {
			return fmt.Errorf("copying %s: %w", t.name, err)
		}
	}
	return nil
}
