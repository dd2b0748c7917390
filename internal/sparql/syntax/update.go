package syntax

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

var operationKeywords = []string{"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE"}

func (p *parser) atOperation() bool { return slices.ContainsFunc(operationKeywords, p.atKeyword) }

func (p *parser) update() *algebra.Update {
	p.inUpdate = true
	update := &algebra.Update{}
	for p.prologue(); p.token.kind != tokenEnd; p.prologue() {
		update.Operations = append(update.Operations, p.operation())
		if p.token.kind != tokenEnd && !p.accept(";") {
			p.expected(`";" or the end of the update`)
		}
	}
	return update
}

func (p *parser) operation() algebra.Operation {
	switch {
	case p.acceptKeyword("LOAD"):
		load := &algebra.Load{Silent: p.acceptKeyword("SILENT"), Source: p.iri()}
		if p.acceptKeyword("INTO") {
			load.Into = p.graphRef()
		}
		return load
	case p.acceptKeyword("CLEAR"):
		return p.clear(false)
	case p.acceptKeyword("DROP"):
		return p.clear(true)
	case p.acceptKeyword("CREATE"):
		return &algebra.Create{Silent: p.acceptKeyword("SILENT"), Graph: p.graphRef()}
	case p.acceptKeyword("ADD"):
		return p.transfer(algebra.AddGraph)
	case p.acceptKeyword("COPY"):
		return p.transfer(algebra.CopyGraph)
	case p.acceptKeyword("MOVE"):
		return p.transfer(algebra.MoveGraph)
	case p.acceptKeyword("WITH"):
		with := iriNode(p.iri())
		deletes := p.acceptKeyword("DELETE")
		if !deletes && !p.acceptKeyword("INSERT") {
			p.expected("DELETE or INSERT")
		}
		return p.modify(with, deletes)
	case p.acceptKeyword("INSERT"):
		if p.acceptKeyword("DATA") {
			quads, template := p.data(&block{clause: "INSERT DATA", noVars: true, scope: p.nextNumber()})
			if template != nil {
				return &algebra.Modify{Insert: template, Where: &algebra.BGP{}}
			}
			return &algebra.InsertData{Quads: quads}
		}
		return p.modify(algebra.Node{}, false)
	case p.acceptKeyword("DELETE"):
		switch {
		case p.acceptKeyword("DATA"):
			quads, template := p.data(&block{clause: "DELETE DATA", noVars: true, noBlanks: true})
			if template != nil {
				return &algebra.Modify{Delete: template, Where: &algebra.BGP{}}
			}
			return &algebra.DeleteData{Quads: quads}
		case p.acceptKeyword("WHERE"):
			quads := p.template(&block{clause: "DELETE WHERE", noBlanks: true}, algebra.Node{})
			return &algebra.Modify{Delete: quads, Where: patternOf(quads)}
		}
		return p.modify(algebra.Node{}, true)
	}
	p.expected("an update operation such as INSERT or DELETE")
	return nil
}

func (p *parser) graphRef() rdf.Term {
	p.expectKeyword("GRAPH")
	return rdf.NewIRI(p.iri())
}

func (p *parser) clear(drop bool) algebra.Operation {
	op := &algebra.Clear{Drop: drop, Silent: p.acceptKeyword("SILENT")}
	switch {
	case p.acceptKeyword("DEFAULT"):
		op.Scope = algebra.DefaultGraph
	case p.acceptKeyword("NAMED"):
		op.Scope = algebra.NamedGraphs
	case p.acceptKeyword("ALL"):
		op.Scope = algebra.AllGraphs
	case p.atKeyword("GRAPH"):
		op.Graph = p.graphRef()
	default:
		p.expected("GRAPH, DEFAULT, NAMED or ALL")
	}
	return op
}

func (p *parser) transfer(mode algebra.TransferMode) algebra.Operation {
	op := &algebra.Transfer{Mode: mode, Silent: p.acceptKeyword("SILENT"), From: p.graphOrDefault()}
	p.expectKeyword("TO")
	op.To = p.graphOrDefault()
	return op
}

func (p *parser) graphOrDefault() rdf.Term {
	if p.acceptKeyword("DEFAULT") {
		return rdf.Term{}
	}
	p.acceptKeyword("GRAPH")
	return rdf.NewIRI(p.iri())
}

// modify starts after the first DELETE or INSERT.
func (p *parser) modify(with algebra.Node, deletes bool) algebra.Operation {
	op := &algebra.Modify{}
	if deletes {
		op.Delete = p.template(&block{clause: "DELETE", noBlanks: true}, with)
	}
	if !deletes || p.acceptKeyword("INSERT") {
		op.Insert = p.template(&block{}, with)
	}
	if op.Using = p.dataset("USING"); op.Using == nil {
		op.With = with.Term.Value
	}
	p.expectKeyword("WHERE")
	op.Where = p.groupPattern()
	return op
}

// data returns statements, or else a template if there is a variable among them.
func (p *parser) data(b *block) (quads []rdf.Quad, template []algebra.Quad) {
	p.quads(b, algebra.Node{}, func(t algebra.Triple, graph algebra.Node) {
		if template == nil && !t.Subject.IsVar() && !t.Predicate.IsVar() && !t.Object.IsVar() && !graph.IsVar() {
			quads = append(quads, rdf.Quad{Subject: t.Subject.Term, Predicate: t.Predicate.Term, Object: t.Object.Term, Graph: graph.Term})
			return
		}
		for _, q := range quads {
			template = append(template, algebra.Quad{Graph: algebra.Node{Term: q.Graph}, Triple: algebra.Triple{
				Subject: algebra.Node{Term: q.Subject}, Predicate: algebra.Node{Term: q.Predicate}, Object: algebra.Node{Term: q.Object},
			}})
		}
		quads, template = nil, append(template, algebra.Quad{Triple: t, Graph: graph})
	})
	return quads, template
}

func (p *parser) template(b *block, defaultGraph algebra.Node) (quads []algebra.Quad) {
	p.quads(b, defaultGraph, func(t algebra.Triple, graph algebra.Node) {
		quads = append(quads, algebra.Quad{Triple: t, Graph: graph})
	})
	return quads
}

func (p *parser) quads(b *block, defaultGraph algebra.Node, add func(algebra.Triple, algebra.Node)) {
	graph := defaultGraph
	b.add = func(t algebra.Triple) { add(t, graph) }
	p.expect("{")
	for p.triples(b); p.acceptKeyword("GRAPH"); p.triples(b) {
		if p.token.kind == tokenVar {
			graph = p.blockVar(b)
		} else {
			graph = iriNode(p.iri())
		}
		p.expect("{")
		p.triples(b)
		p.expect("}")
		p.accept(".")
		graph = defaultGraph
	}
	p.expect("}")
}

// patternOf returns the pattern that matches the quads of DELETE WHERE.
func patternOf(quads []algebra.Quad) algebra.Pattern {
	var g group
	var bgp *algebra.BGP
	for i, q := range quads {
		if i == 0 || q.Graph != quads[i-1].Graph {
			if bgp = new(algebra.BGP); q.Graph.IsZero() {
				g.operands = append(g.operands, bgp)
			} else {
				g.operands = append(g.operands, &algebra.Graph{Name: q.Graph, Input: bgp})
			}
		}
		bgp.Triples = append(bgp.Triples, q.Triple)
	}
	return g.joined()
}
