// Package faults runs the cases of SPARQL and RDF that public bug reports have shown, on the real server.
package faults
