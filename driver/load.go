package driver

import (
	"context"
	stdsql "database/sql"
	"database/sql/driver"
	"io"

	"github.com/tpgwire/tpgwire/internal/sql"
)

// LoadOptions say how [Load] reads its input. All may be left empty.
type LoadOptions struct {
	// Format is "ntriples", "nquads", "turtle", "trig", "rdfxml", "jsonld" or
	// "hdt". If it is empty, the content decides.
	Format string
	// Graph is the IRI of the graph that takes statements which name none.
	Graph string
	// Base is the IRI that relative IRIs are resolved against.
	Base string
	// Encoding names the character encoding of input that is not Unicode, such as "latin1".
	Encoding string
	// Lenient skips statements that cannot be read, instead of failing.
	Lenient bool
}

// Execer is a *sql.DB, *sql.Conn or *sql.Tx of this driver.
type Execer interface {
	ExecContext(ctx context.Context, query string, args ...any) (stdsql.Result, error)
}

// Load adds the RDF in r, which may be compressed, and returns the number of
// statements that were new. It adds all or nothing, and in a *sql.Tx it is part
// of that transaction. Blank node labels are scoped to the call.
func Load(ctx context.Context, db Execer, r io.Reader, options LoadOptions) (int64, error) {
	result, err := db.ExecContext(ctx, "COPY quads FROM STDIN", &loadRequest{r, options})
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// loadRequest travels as an argument, the only way to reach the connection of a sql.Tx.
type loadRequest struct {
	reader  io.Reader
	options LoadOptions
}

func (l *loadRequest) run(ctx context.Context, session *sql.Session) (driver.Result, error) {
	o := l.options
	added, err := session.Load(ctx, l.reader, sql.LoadOptions{Format: o.Format, Graph: o.Graph, Base: o.Base, Encoding: o.Encoding, Lenient: o.Lenient})
	if err != nil {
		return nil, publicError(err)
	}
	return driver.RowsAffected(added), nil
}
