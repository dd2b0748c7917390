// Package limits tests the real server at its limits: past each comes an error
// that names it and the server carries on, and ordinary large input passes.
package limits
