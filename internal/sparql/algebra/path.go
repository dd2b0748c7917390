package algebra

// Path is a property path: a pointer to one of the struct types of this file.
type Path interface{ path() }

// Link is one step along a predicate.
type Link struct{ IRI string }

// Inverse walks a path backwards.
type Inverse struct{ Path Path }

// Sequence walks two or more paths, one after the other.
type Sequence struct{ Paths []Path }

// Alternative is the bag union of two or more paths.
type Alternative struct{ Paths []Path }

// ZeroOrMore is path*.
type ZeroOrMore struct{ Path Path }

// OneOrMore is path+.
type OneOrMore struct{ Path Path }

// ZeroOrOne is path?.
type ZeroOrOne struct{ Path Path }

// NegatedSet is one forward step along any predicate but these. The inverse
// members of a negated set become an Inverse of another.
type NegatedSet struct{ IRIs []string }

func (*Link) path()        {}
func (*Inverse) path()     {}
func (*Sequence) path()    {}
func (*Alternative) path() {}
func (*ZeroOrMore) path()  {}
func (*OneOrMore) path()   {}
func (*ZeroOrOne) path()   {}
func (*NegatedSet) path()  {}
