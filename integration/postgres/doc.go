// Package postgres compares tpgwire's SQL with a real PostgreSQL 15.
//
// Each file in testdata is a suite, run in a session of its own. A .sql file
// has statements that end with a semicolon at the end of a line. An .expr
// file has a select list on each line. In both, «a; b» repeats the statement
// with each alternative. The random suites are generated from seeds.
//
// TestEngine checks tpgwire against the answers in testdata/answers, with
// pushdown on and off, and needs no PostgreSQL. TestPostgreSQL checks those
// answers against PostgreSQL, or rewrites them:
//
//	go test ./postgres -run TestPostgreSQL -update
//
// TestSessions interleaves sessions on both servers, for what locks do.
//
// An answer is a SQLSTATE, or the columns' names, types and modifiers and the
// rows in text and in binary. Their order counts if the statement has an
// ORDER BY outside all parentheses.
package postgres
