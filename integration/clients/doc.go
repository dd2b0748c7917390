// Package clients tests the server with real PostgreSQL clients, which
// .ci/install-clients installs. Each logs in with a password over TLS.
package clients
