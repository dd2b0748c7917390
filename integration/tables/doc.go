// Package tables tests declared tables beside PostgreSQL: scripts and random statements get the same
// rows, tags and errors from both, and dumps go from one to the other.
package tables
