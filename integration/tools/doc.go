// Package tools runs real ORMs, schema browsers and pg_dump against the server. Each reads
// the schema in its own way and then queries a class table and a view. A statement that
// fails counts even if the tool hides it. .ci/install-clients installs them.
package tools
