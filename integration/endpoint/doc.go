// Package endpoint tests "tpgwire serve --http" with the clients of the RDF world.
package endpoint
