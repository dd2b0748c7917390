// Package driver embeds a tpgwire triple store in a Go program, as the
// database/sql driver "tpgwire". The dialect is PostgreSQL's, and the table
// function sparql runs SPARQL inside it:
//
//	db, err := sql.Open("tpgwire", "./graph")
//	rows, err := db.QueryContext(ctx, `
//		SELECT name, age FROM sparql($$
//			SELECT ?name ?age WHERE { ?who foaf:knows [ foaf:name ?name ; foaf:age ?age ] }
//		$$, who => iri($1)) WHERE age > 30`, "http://example.org/alice")
//
// [Load] adds RDF from a reader.
//
// # Data source names
//
//	./graph                              a folder, created if missing
//	:memory:                             a store that ends with its sql.DB
//	file:./graph?mode=ro                 an existing folder, read-only
//	file:./graph?context=IRI=FILE        a file for a remote JSON-LD context; repeatable
//	file:./graph?union_default_graph=on  other parameters are settings, as for SET
//
// [NewConnector] takes these and more as a [Config]. The store is opened by the
// first statement or Ping.
//
// All connections of one sql.DB share one store. So do all that a process opens
// on the same folder, which stays open until the last is closed. Only one
// process at a time can write to a folder.
//
// # Values
//
// Parameters are $1, $2 and so on. They take what database/sql takes, a [Term],
// or a slice, which becomes an array. An int is a bigint, a float64 a double
// precision and a time.Time a timestamptz, unless the parameter's place takes no
// such type. So a time.Time equals a date when it is that day's midnight in the
// TimeZone setting, which is UTC by default. Cells arrive as:
//
//	boolean                            bool
//	smallint, integer, bigint          int64
//	real, double precision             float64
//	date, timestamp, timestamptz       time.Time
//	bytea                              []byte
//	text, numeric and all other types  string, in PostgreSQL's text format
//
// A numeric is exact as a string, and also scans into a float64. The cells of
// sparql_terms scan into a [Term].
//
// # Transactions and errors
//
// Transactions are serializable, whichever weaker level is asked for, and
// readers never wait. A transaction that writes after another has committed
// since its first read fails with SQLSTATE 40001, and should be run again.
// A connection that returns to the pool inside a BEGIN is rolled back, so use
// sql.Tx or sql.Conn.
//
// A failed statement gives an [*Error]. If it was stopped by its context,
// errors.Is also finds the context's error.
package driver
