// Package wire serves a store over PostgreSQL's protocol, so that psql, JDBC,
// ODBC and BI tools can query it.
//
// A [Server] takes a database opened with the tpgwire driver. The program can
// go on using that database, and each side sees what the other commits:
//
//	db, err := sql.Open("tpgwire", "./graph")
//	server, err := wire.NewServer(db, wire.Config{})
//	listener, err := net.Listen("tcp", "127.0.0.1:5433")
//	go server.Serve(listener)
//	defer server.Shutdown(ctx)
//
// The server speaks version 3.0 of the protocol: simple and extended queries,
// text and binary values, portals, COPY in both directions, cancellation, TLS
// and SCRAM-SHA-256. A query stops soon after its client goes away.
package wire
