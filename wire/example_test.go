package wire_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"net"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/wire"
)

// A program serves the store that it is using, and a PostgreSQL client reads it.
func Example() {
	ctx := context.Background()
	db, err := sql.Open("tpgwire", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	if _, err := driver.Load(ctx, db, strings.NewReader(`<urn:io> <urn:orbits> <urn:jupiter> .`), driver.LoadOptions{}); err != nil {
		log.Fatal(err)
	}

	server, err := wire.NewServer(db, wire.Config{})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	stopped := make(chan error)
	go func() { stopped <- server.Serve(listener) }()

	client, err := pgx.Connect(ctx, "postgres://anyone@"+listener.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close(ctx)
	var planet string
	if err := client.QueryRow(ctx, `SELECT * FROM sparql('SELECT ?p { <urn:io> <urn:orbits> ?p }')`).Scan(&planet); err != nil {
		log.Fatal(err)
	}
	fmt.Println(planet)

	if err := server.Shutdown(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println(<-stopped)
	// Output:
	// urn:jupiter
	// wire: server closed
}
