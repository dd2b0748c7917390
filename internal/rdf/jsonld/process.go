package jsonld

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// A short document can apply a large context again and again, so the memory and
// the work of contexts have limits. Both count termBytes for a term, plus its IRIs.
const (
	termBytes       = 256
	copiedTermBytes = 48
	maxContextBytes = 256 << 20
	freeContextWork = 1 << 30
	workRatio       = 4000
	maxCached       = 4096
)

// processor builds active contexts.
type processor struct {
	*guard
	supplied Contexts
	initial  *active
	cache    map[application]*active
	// cached is the size of what was built since the cache was last emptied.
	cached, work, charged int64
	depth                 int
}

// application is a local context, known by its term, IRI or text, applied to an active one.
type application struct {
	to        *active
	term      *term
	iri, text string
	scope     scope
}

// scope tells where a local context comes from, which decides what it may do.
type scope uint8

const (
	embedded scope = iota
	// A property's context may redefine protected terms.
	ofProperty
	// A type's context does not propagate.
	ofType
)

// conditions are those under which a local context is processed.
type conditions struct {
	scope scope
	// remotes has the IRIs of the contexts that led to it.
	remotes []string
	// trial is set when a term's context is processed only to find its faults.
	trial bool
}

func (p *processor) remember(key application, build func() *active) *active {
	result := p.cache[key]
	if result == nil {
		result = build()
		if len(p.cache) >= maxCached || p.cached > maxContextBytes {
			clear(p.cache)
			p.cached = 0
		}
		p.cache[key] = result
	}
	return result
}

// embed applies the value of an @context entry.
func (p *processor) embed(c *active, local value) *active {
	return p.remember(application{to: c, text: local.written()}, func() *active { return p.process(c, local, conditions{}) })
}

// enter applies a term's context, if it has one.
func (p *processor) enter(c *active, t *term, s scope) *active {
	if !t.context.present() {
		return c
	}
	return p.remember(application{to: c, term: t, scope: s}, func() *active { return p.process(c, t.context, conditions{scope: s}) })
}

// spend accounts for memory that c has taken.
func (p *processor) spend(c *active, at value, bytes int) {
	p.checkContext()
	c.bytes += int64(bytes)
	p.cached += int64(bytes)
	switch p.work += int64(bytes); {
	case c.bytes > maxContextBytes:
		p.stop(at, fmt.Sprintf("the contexts that apply here are larger than the limit of %d MiB", maxContextBytes>>20))
	case p.work > freeContextWork+workRatio*int64(len(p.main.text)):
		p.stop(at, fmt.Sprintf("contexts are applied so often that they pass the limit of %d GiB plus %d times the file's size", freeContextWork>>30, workRatio))
	}
	p.holdUpTo(&p.charged, max(p.cached, c.bytes))
}

// descend bounds the recursion among contexts and among terms, which the nesting of the text does not.
func (p *processor) descend(at value) (ascend func()) {
	if p.depth == parse.MaxDepth {
		p.stop(at, parse.TooDeep())
	}
	p.depth++
	return func() { p.depth-- }
}

// process is the specification's Context Processing.
func (p *processor) process(c *active, local value, under conditions) *active {
	defer p.descend(local)()
	propagate := under.scope != ofType
	if given := local.get("@propagate"); given.present() {
		propagate = given.isTrue()
	}
	result := c
	for item := range local.items() {
		switch item.kind() {
		case null:
			p.require(under.scope == ofProperty || result.protectedTerms == 0, item, "invalid context nullification", "null would remove protected terms")
			result = &active{base: p.initial.base, bytes: result.bytes}
			p.spend(result, item, termBytes)
		case text:
			result = p.remote(result, item, under)
		case object:
			result = p.definitions(result, item, under)
		default:
			p.invalid(item, "invalid local context", "a context is an object, an IRI or null")
		}
	}
	if !propagate {
		bounded := *result
		bounded.previous = cmp.Or(c.previous, c)
		return &bounded
	}
	return result
}

// lookUp returns the @context entry of a supplied document.
func (p *processor) lookUp(reference value) (iri string, local value) {
	iri = rdf.ResolveIRI(reference.doc.url, reference.string())
	local, ok := p.supplied.documents[documentIRI(iri)]
	if !ok {
		cause := fmt.Sprintf("loading remote context failed: %.200q is not fetched; save it in a file and give --context '%.200s=FILE', or in Go Config.Contexts", iri, iri)
		panic(failure{err: p.errorAt(reference, cause), missing: true})
	}
	return iri, local
}

func (p *processor) remote(c *active, reference value, under conditions) *active {
	iri, local := p.lookUp(reference)
	p.spend(&active{}, reference, len(under.remotes)+len(iri))
	again := slices.Contains(under.remotes, iri)
	if again && under.trial {
		return c
	}
	if again {
		p.invalid(reference, "recursive context inclusion", "%.200q includes itself", iri)
	}
	if under.scope == ofType {
		under.scope = embedded // the caller ends its propagation
	}
	under.remotes = append(slices.Clip(under.remotes), iri)
	build := func() *active { return p.process(c, local, under) }
	if under.trial {
		return build()
	}
	return p.remember(application{to: c, iri: iri, scope: under.scope}, build)
}

// definitions applies a context that is an object.
func (p *processor) definitions(outer *active, local value, under conditions) *active {
	c := *outer
	c.terms = &layer{terms: map[string]*term{}, outer: outer.terms}
	d := definer{processor: p, context: &c, under: under, entries: map[string]value{}, done: map[string]bool{}}
	if reference := local.get("@import"); reference.present() {
		p.require(reference.kind() == text, reference, "invalid @import value", "it must be an IRI")
		_, imported := p.lookUp(reference)
		p.require(imported.kind() == object, reference, "invalid remote context", "an imported context must be one object")
		p.require(!imported.get("@import").present(), reference, "invalid context entry", "an imported context cannot import another")
		d.add(imported)
	}
	d.add(local)
	d.settings()
	for _, name := range d.names {
		d.define(name)
	}
	size := termBytes
	if len(c.terms.terms) == 0 {
		c.terms = outer.terms
	} else if !under.trial {
		size += copiedTermBytes * c.terms.settle()
	}
	p.spend(&c, local, size)
	return &c
}

func (d *definer) add(local value) {
	for name, entry := range local.entries() {
		d.spend(d.context, entry, termBytes+len(name))
		switch name {
		case "@base", "@direction", "@import", "@language", "@propagate", "@protected", "@version", "@vocab":
		default:
			d.names = append(d.names, name)
		}
		d.entries[name] = entry
	}
}

// settings applies the entries that define no term.
func (d *definer) settings() {
	c := d.context
	if v := d.entries["@version"]; v.present() {
		d.require(v.written() == "1.1", v, "invalid @version value", "it must be the number 1.1")
	}
	if v := d.entries["@base"]; v.present() && d.under.remotes == nil {
		base, given := d.textOrNull(v, "invalid base IRI")
		if given {
			base = rdf.ResolveIRI(c.base, base)
			d.require(rdf.IsAbsoluteIRI(base) || d.under.trial, v, "invalid base IRI", "it is relative, and there is no base to resolve it against; give one with --base")
		}
		c.base = base
		d.spend(c, v, len(base))
	}
	if v := d.entries["@vocab"]; v.present() {
		vocabulary, given := d.textOrNull(v, "invalid vocab mapping")
		if given {
			vocabulary, _ = c.expand(vocabulary, toVocabulary|toBase)
			d.require(isResource(vocabulary), v, "invalid vocab mapping", "it must expand to an absolute IRI; a relative one needs @base or --base")
		}
		c.vocabulary = vocabulary
		d.spend(c, v, len(vocabulary))
	}
	if v := d.entries["@language"]; v.present() {
		c.language, _ = d.textOrNull(v, "invalid default language")
	}
	d.direction(d.entries["@direction"])
	d.flag(d.entries["@propagate"], "invalid @propagate value", false)
	d.protected = d.flag(d.entries["@protected"], "invalid @protected value", false)
}

func (g *guard) textOrNull(v value, code string) (s string, given bool) {
	if v.kind() == null {
		return "", false
	}
	g.require(v.kind() == text, v, code, "it must be a string or null")
	return v.string(), true
}

func (g *guard) flag(v value, code string, otherwise bool) bool {
	if !v.present() {
		return otherwise
	}
	g.require(v.kind() == boolean, v, code, "it must be true or false")
	return v.isTrue()
}

// direction checks a base direction, for which RDF 1.1 has no place.
func (g *guard) direction(v value) string {
	if v.kind() <= null {
		return ""
	}
	g.require(v.is("ltr") || v.is("rtl"), v, "invalid base direction", `it must be "ltr" or "rtl"`)
	return v.string()
}
