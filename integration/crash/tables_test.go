package crash

import (
	"context"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

func TestKillWhileRowsAreWritten(t *testing.T) {
	const transfer = `UPDATE account SET balance = balance - 1 WHERE id = 1; UPDATE account SET balance = balance + 1 WHERE id = 2;
		INSERT INTO transfer (payer) VALUES (1)`
	dir, acknowledged := product.LoadTest(t, "../../examples/planets.ttl"), 0
	_, err := product.Run("query", "--db", dir, `CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL);
		CREATE TABLE transfer (id serial PRIMARY KEY, payer int REFERENCES account); INSERT INTO account VALUES (1, 0), (2, 0)`)
	check(t, err)
	for round := range testenv.Size(3, 40) {
		server := product.StartTest(t, "--db", dir)
		conn, err := pgx.Connect(t.Context(), server.URL())
		check(t, err)
		var sum, paid, recorded int
		check(t, conn.QueryRow(t.Context(), "SELECT sum(balance), max(balance), (SELECT count(*) FROM transfer) FROM account").Scan(&sum, &paid, &recorded))
		if sum != 0 || paid != recorded || recorded < acknowledged || recorded > acknowledged+1 {
			t.Fatalf("after %d kills: the sum is %d, %d are paid, %d recorded and %d acknowledged", round, sum, paid, recorded, acknowledged)
		}
		_, err = conn.Exec(t.Context(), transfer) // it fails if the sequence has gone back
		check(t, err)
		killed := make(chan struct{})
		time.AfterFunc(time.Duration(20+7*round)*time.Millisecond, func() { server.Kill(); close(killed) })
		for acknowledged = recorded; err == nil; acknowledged++ {
			_, err = conn.Exec(t.Context(), transfer)
		}
		<-killed
		conn.Close(context.Background())
		_, err = product.Run("check", "--db", dir)
		check(t, err)
	}
}
