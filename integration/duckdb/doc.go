// Package duckdb compares the answers to seeded random queries with DuckDB's.
package duckdb
