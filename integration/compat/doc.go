// Package compat opens stores that earlier releases wrote. The folders in testdata
// are never changed; a new format version adds one.
package compat
