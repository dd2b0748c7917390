// Package w3c runs the W3C's test suites for the RDF syntaxes and for SPARQL.
package w3c
