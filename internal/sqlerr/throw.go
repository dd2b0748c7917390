package sqlerr

type thrown struct{ err error }

// Throw unwinds to the nearest deferred Catch. It is for deep recursion that any
// error ends, and must not cross a package's boundary.
func Throw(err error) { panic(thrown{err}) }

// Catch, when deferred, stores in *err what was thrown. Other panics go on.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case thrown:
		*err = r.err
	default:
		panic(r)
	}
}
