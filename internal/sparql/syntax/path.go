package syntax

import "github.com/tpgwire/tpgwire/internal/sparql/algebra"

func (p *parser) path() algebra.Path {
	first := p.pathSequence()
	if !p.at("|") {
		return first
	}
	paths := []algebra.Path{first}
	for p.accept("|") {
		paths = append(paths, p.pathSequence())
	}
	return &algebra.Alternative{Paths: paths}
}

func (p *parser) pathSequence() algebra.Path {
	first := p.pathStep()
	if !p.at("/") {
		return first
	}
	paths := []algebra.Path{first}
	for p.accept("/") {
		paths = append(paths, p.pathStep())
	}
	return &algebra.Sequence{Paths: paths}
}

func (p *parser) pathStep() algebra.Path {
	inverse := p.accept("^")
	var path algebra.Path
	switch {
	case p.accept("!"):
		path = p.negatedSet()
	case p.accept("("):
		outer := p.enter()
		path = p.path()
		p.expect(")")
		p.leave(outer)
	default:
		path = &algebra.Link{IRI: p.predicateIRI()}
	}
	switch {
	case p.accept("*"):
		path = &algebra.ZeroOrMore{Path: path}
	case p.accept("+"):
		path = &algebra.OneOrMore{Path: path}
	case p.accept("?"):
		path = &algebra.ZeroOrOne{Path: path}
	case p.at("{"):
		p.failAt(p.token.start, "expected an object; a path cannot have a count in braces, so write p/p? for p{1,2}")
	}
	if inverse {
		return &algebra.Inverse{Path: path}
	}
	return path
}

func (p *parser) negatedSet() algebra.Path {
	var forward, backward algebra.NegatedSet
	member := func() {
		set := &forward
		if p.accept("^") {
			set = &backward
		}
		set.IRIs = append(set.IRIs, p.predicateIRI())
	}
	if !p.accept("(") {
		member()
	} else if !p.accept(")") {
		for member(); p.accept("|"); {
			member()
		}
		p.expect(")")
	}
	switch {
	case backward.IRIs == nil:
		return &forward
	case forward.IRIs == nil:
		return &algebra.Inverse{Path: &backward}
	}
	return &algebra.Alternative{Paths: []algebra.Path{&forward, &algebra.Inverse{Path: &backward}}}
}

// addPath turns links, inverses and sequences into triples.
func (p *parser) addPath(b *block, subject algebra.Node, path algebra.Path, object algebra.Node) {
	switch path := path.(type) {
	case *algebra.Link:
		p.add(b, algebra.Triple{Subject: subject, Predicate: iriNode(path.IRI), Object: object})
	case *algebra.Inverse:
		p.addPath(b, object, path.Path, subject)
	case *algebra.Sequence:
		last := len(path.Paths) - 1
		for _, step := range path.Paths[:last] {
			between := algebra.Node{Var: p.hiddenVar()}
			p.addPath(b, subject, step, between)
			subject = between
		}
		p.addPath(b, subject, path.Paths[last], object)
	default:
		b.addPath(&algebra.PathPattern{Subject: subject, Path: path, Object: object})
	}
}
