// Package soak runs the real server under many clients at once, and checks its
// answers and that it holds on to nothing. With TPGWIRE_LONG it takes ten minutes.
package soak
