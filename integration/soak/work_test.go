package soak

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

// The store has a ring of items that never changes, and a ledger for each
// client. Only that client writes its ledger, so it knows the right answer, and
// every commit leaves two balances that add up to zero, so all can check all.
const (
	items = 2000
	// notesPerWrite makes the writes large enough to cause merges.
	notesPerWrite = 50

	sumOfLedgers = `SELECT count(*), sum(n) FROM sparql('SELECT ?n { ?ledger <urn:credit>|<urn:debit> ?n }')`
	// slow runs for hours in constant memory.
	slow = `SELECT max(length(a || b || c || d)) FROM sparql('SELECT * { ?a <urn:next> [] . ?b <urn:next> [] . ?c <urn:next> [] . ?d <urn:next> [] }')`
)

func initialData() string {
	var b strings.Builder
	for i := range items {
		fmt.Fprintf(&b, "<urn:item:%d> <urn:number> %[1]d ; <urn:next> <urn:item:%d> .\n", i, (i+1)%items)
	}
	for i := range clients {
		fmt.Fprintf(&b, "<urn:ledger:%d> <urn:credit> 0 ; <urn:debit> 0 .\n", i)
	}
	return b.String()
}

type client struct {
	url     string
	ledger  string
	random  *rand.Rand
	conn    *pgx.Conn
	balance int
}

type action struct {
	name   string
	weight int
	run    func(*client, context.Context) error
	count  atomic.Int64
}

var actions = []*action{
	{name: "look-up", weight: 12, run: (*client).lookUp},
	{name: "scan", weight: 2, run: (*client).scan},
	{name: "audit", weight: 4, run: (*client).audit},
	{name: "commit", weight: 4, run: (*client).commit},
	{name: "rollback", weight: 2, run: (*client).rollBack},
	{name: "error", weight: 1, run: (*client).fail},
	{name: "cancel", weight: 1, run: (*client).cancel},
	{name: "drop", weight: 2, run: (*client).drop},
}

func (c *client) connect(ctx context.Context) (err error) {
	c.conn, err = pgx.Connect(ctx, c.url)
	return err
}

func code(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

// want runs a query of two integers.
func (c *client) want(ctx context.Context, first, second int, query string, args ...any) error {
	var a, b int
	if err := c.conn.QueryRow(ctx, query, args...).Scan(&a, &b); err != nil {
		return err
	}
	if a != first || b != second {
		return fmt.Errorf("%s %v: got %d and %d, want %d and %d", query, args, a, b, first, second)
	}
	return nil
}

func (c *client) lookUp(ctx context.Context) error {
	i := c.random.IntN(items)
	mode := []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol}[i%3]
	return c.want(ctx, i, (i+1)%items,
		`SELECT * FROM sparql('SELECT ?n ?m { ?item <urn:number> ?n ; <urn:next>/<urn:number> ?m }', item => iri($1))`,
		mode, fmt.Sprint("urn:item:", i))
}

func (c *client) scan(ctx context.Context) error {
	rows, _ := c.conn.Query(ctx, `SELECT * FROM sparql('SELECT ?item ?n { ?item <urn:number> ?n }') ORDER BY n`)
	var item string
	var n, next int
	_, err := pgx.ForEachRow(rows, []any{&item, &n}, func() error {
		if next++; n != next-1 || item != fmt.Sprint("urn:item:", n) {
			return fmt.Errorf("row %d is %s, %d", next, item, n)
		}
		return nil
	})
	if err == nil && next != items {
		err = fmt.Errorf("%d rows, want %d", next, items)
	}
	return err
}

func (c *client) audit(ctx context.Context) error {
	return errors.Join(c.want(ctx, 2*clients, 0, sumOfLedgers), c.wantBalance(ctx, c.balance))
}

func (c *client) wantBalance(ctx context.Context, balance int) error {
	return c.want(ctx, balance, -balance, `SELECT * FROM sparql('SELECT ?c ?d { ?l <urn:credit> ?c ; <urn:debit> ?d }', l => iri($1))`, c.ledger)
}

// credit and debit each break the sum, and must only ever be seen together.
func (c *client) credit(balance int) string {
	var notes strings.Builder
	for i := range notesPerWrite {
		fmt.Fprintf(&notes, ` ; <urn:note> "%s %d %d"`, c.ledger, balance, i)
	}
	return fmt.Sprintf(`SELECT sparql_update('DELETE WHERE { <%s> <urn:credit> ?n } ; DELETE WHERE { <%[1]s> <urn:note> ?n } ;
		INSERT DATA { <%[1]s> <urn:credit> %d %s }');`, c.ledger, balance, &notes)
}

func (c *client) debit(balance int) string {
	return fmt.Sprintf(`SELECT sparql_update('DELETE WHERE { <%s> <urn:debit> ?n } ; INSERT DATA { <%[1]s> <urn:debit> %d }');`, c.ledger, -balance)
}

func (c *client) exec(ctx context.Context, statements ...string) error {
	for _, statement := range statements {
		if _, err := c.conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

func (c *client) commit(ctx context.Context) error {
	next := c.balance + 1
	if err := c.exec(ctx, "BEGIN", c.credit(next), c.debit(next), "COMMIT"); err != nil {
		return err
	}
	c.balance = next
	return c.wantBalance(ctx, next)
}

func (c *client) rollBack(ctx context.Context) error {
	if err := c.exec(ctx, "BEGIN", sumOfLedgers); err != nil {
		return err
	}
	if err := c.exec(ctx, c.credit(-1)); err != nil && code(err) != "40001" {
		return err
	}
	return errors.Join(c.exec(ctx, "ROLLBACK"), c.wantBalance(ctx, c.balance))
}

func (c *client) fail(ctx context.Context) error {
	if err := c.exec(ctx, c.credit(-1)+"SELECT 1 / 0"); code(err) != "22012" {
		return errors.Join(errors.New("no division by zero"), err)
	}
	return c.wantBalance(ctx, c.balance)
}

// cancel asks again and again, since a request that overtakes its query does nothing.
func (c *client) cancel(ctx context.Context) error {
	conn := c.conn.PgConn()
	result := conn.Exec(ctx, slow)
	done := make(chan error, 1)
	go func() { done <- result.Close() }()
	for {
		select {
		case err := <-done:
			if code(err) != "57014" {
				return errors.Join(errors.New("the query was not cancelled"), err)
			}
			return nil
		case <-time.After(time.Duration(1+c.random.IntN(10)) * time.Millisecond):
			if err := conn.CancelRequest(ctx); err != nil {
				return err
			}
		}
	}
}

// drop cuts the connection with some work under way, and opens another.
func (c *client) drop(ctx context.Context) error {
	conn, err := c.conn.PgConn().Hijack()
	if err != nil {
		return err
	}
	unfinished := [][]pgproto3.FrontendMessage{
		{&pgproto3.Query{String: slow}},
		{&pgproto3.Query{String: "BEGIN;" + c.credit(-1)}},
		{&pgproto3.Query{String: "SELECT * FROM quads a, quads b"}},
		{&pgproto3.Query{String: "DECLARE c CURSOR WITH HOLD FOR TABLE quads; BEGIN; DECLARE d CURSOR FOR TABLE quads; FETCH d"}},
		{&pgproto3.Parse{Query: "TABLE quads"}, &pgproto3.Bind{}, &pgproto3.Execute{MaxRows: 1}, &pgproto3.Flush{}},
		{&pgproto3.Query{String: "COPY quads FROM STDIN (FORMAT turtle)"}, &pgproto3.CopyData{Data: []byte("<urn:stray> <urn:credit> 1 .\n")}},
	}
	for _, message := range unfinished[c.random.IntN(len(unfinished))] {
		conn.Frontend.Send(message)
	}
	err = conn.Frontend.Flush()
	time.Sleep(time.Duration(c.random.IntN(5)) * time.Millisecond)
	return errors.Join(err, conn.Conn.Close(), c.connect(ctx))
}
