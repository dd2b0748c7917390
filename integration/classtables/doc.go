// Package classtables puts seeded random queries to class tables, and to a real
// PostgreSQL that holds the same rows. The data has missing values, terms that are one
// SQL value, and numbers past 64 bits. It is queried merged, and again with a delta.
//
// A failure names its seed. This runs that query alone, and keeps its stores in DIR:
//
//	go test ./classtables -seed 2017 -dir DIR
package classtables
