package jsonld

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// element is an object with its contexts applied and its keys sorted out. What
// it holds is not expanded yet, so no expanded document is ever built.
type element struct {
	at      value
	context *active
	// typeContext is the context before those of its types, which expands them.
	typeContext *active
	// key is the term whose value it is.
	key string

	id, value, language, direction, index, list, set, graph, reverse entry
	types, included, properties                                      []entry
	// keywords counts its keywords but for @context and @nest.
	keywords int

	// scalar is set for a string, number or boolean, which only has at, context and key.
	scalar bool
	// mapID, if present, is the key of an @id map, for a node that has no @id.
	mapID *string
}

// entry has the context that applies to it, which below @nest is not its element's.
type entry struct {
	value
	key     string
	context *active
}

// each visits the elements in the value of a key, through arrays and @set.
// fromMap is set for the values of an index, id or type map.
func (p *parser) each(c *active, key string, v value, fromMap bool, visit func(*element)) {
	p.checkContext()
	switch v.kind() {
	case absent, null:
	case array:
		for item := range v.children {
			p.each(c, key, item, fromMap, visit)
		}
	case object:
		p.visit(p.read(c, key, v, fromMap), visit)
	default:
		visit(&element{at: v, context: p.enter(c, c.term(key), ofProperty), key: key, scalar: true})
	}
}

func (p *parser) visit(e *element, visit func(*element)) {
	switch {
	case e.set.present():
		p.each(e.set.context, e.key, e.set.value, false, visit)
	case !e.isNull():
		visit(e)
	}
}

// read is the specification's Expansion of one object, without its recursion.
func (p *parser) read(c *active, key string, v value, fromMap bool) *element {
	var entries []entry
	var local value
	for name, item := range v.entries() {
		if p.checkContext(); name == "@context" {
			local = item
		} else {
			entries = append(entries, entry{value: item, key: name})
		}
	}
	definition := c.term(key)
	if c.previous != nil && !fromMap && !keepsContext(c, entries, local) {
		c = c.previous
	}
	if c = p.enter(c, definition, ofProperty); local.present() {
		c = p.embed(c, local)
	}
	e := &element{at: v, key: key, typeContext: c, context: p.enterTypes(c, entries), properties: entries[:0]}
	var nests []entry
	for _, item := range entries {
		item.context = e.context
		nests = p.file(e, item, nests)
	}
	p.unnest(e, nests)
	p.checkShape(e)
	return e
}

// keepsContext reports whether an object is a value or a mere reference, and so no new node.
func keepsContext(c *active, entries []entry, local value) bool {
	return len(entries) == 1 && !local.present() && c.keyword(entries[0].key) == "@id" ||
		slices.ContainsFunc(entries, func(e entry) bool { return c.keyword(e.key) == "@value" })
}

func (p *parser) enterTypes(c *active, entries []entry) *active {
	var scoped [][2]string
	for _, e := range entries {
		if c.keyword(e.key) != "@type" {
			continue
		}
		for item := range e.items() {
			if item.kind() == text && c.term(item.string()).context.present() {
				p.spend(&active{}, item, copiedTermBytes)
				scoped = append(scoped, [2]string{e.key, item.string()})
			}
		}
	}
	slices.SortFunc(scoped, func(a, b [2]string) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	result := c
	for _, class := range scoped {
		result = p.enter(result, c.term(class[1]), ofType)
	}
	return result
}

// file puts an entry in its place in e, or adds it to nests.
func (p *parser) file(e *element, item entry, nests []entry) []entry {
	p.checkContext()
	keyword := item.context.keyword(item.key)
	if keyword != "" && e.key == "@reverse" {
		p.invalid(item.value, "invalid reverse property map", "it cannot hold %s", keyword)
	}
	var place *entry
	switch keyword {
	case "":
		e.properties = append(e.properties, item)
	case "@nest":
		return append(nests, item)
	case "@type":
		for class := range item.items() {
			p.require(class.kind() == text, class, "invalid type value", "@type must be a string or an array of strings")
		}
		if e.types = append(e.types, item); len(e.types) == 1 {
			e.keywords++
		}
	case "@included":
		e.included = append(e.included, item)
		e.keywords++
	case "@id":
		place = &e.id
		p.require(item.kind() == text, item.value, "invalid @id value", "it must be a string")
	case "@language":
		place = &e.language
		p.require(item.kind() == text, item.value, "invalid language-tagged string", "@language must be a string")
	case "@direction":
		place = &e.direction
		p.direction(item.value)
	case "@index":
		place = &e.index
		p.require(item.kind() == text, item.value, "invalid @index value", "it must be a string")
	case "@reverse":
		place = &e.reverse
		p.require(item.kind() == object, item.value, "invalid @reverse value", "it must be an object")
	case "@value":
		place = &e.value
	case "@list":
		place = &e.list
	case "@set":
		place = &e.set
	case "@graph":
		place = &e.graph
	}
	if place != nil {
		if place.present() {
			p.invalid(item.value, "colliding keywords", "%s is given twice, under different names", keyword)
		}
		*place = item
		e.keywords++
	}
	return nests
}

// unnest files the entries below @nest as e's own.
func (p *parser) unnest(e *element, nests []entry) {
	for i := 0; i < len(nests); i++ {
		nest := nests[i]
		c := p.enter(nest.context, nest.context.term(nest.key), ofProperty)
		for nested := range nest.items() {
			p.require(nested.kind() == object, nested, "invalid @nest value", "it must be an object")
			for name, item := range nested.entries() {
				p.require(c.keyword(name) != "@value", item, "invalid @nest value", "it cannot hold @value")
				nests = p.file(e, entry{value: item, key: name, context: c}, nests)
				p.holdUpTo(&p.nestCharged, int64(len(e.properties)+len(nests))*keyBytes)
			}
		}
	}
}

func count(entries ...entry) (n int) {
	for _, e := range entries {
		if e.present() {
			n++
		}
	}
	return n
}

// hasOnly reports whether n keywords are all that is left of e after expansion.
func (e *element) hasOnly(n int) bool {
	return e.keywords == n && !slices.ContainsFunc(e.properties, func(item entry) bool {
		return item.context.property(item.key) != "" && (item.kind() != null || item.context.term(item.key).datatype == "@json")
	})
}

func (p *parser) checkShape(e *element) {
	switch {
	case e.value.present():
		p.checkValue(e)
	case e.list.present() || e.set.present():
		p.require(e.hasOnly(1+count(e.index)), e.at, "invalid set or list object", "only @index can stand beside @list or @set")
	}
}

func (p *parser) checkValue(e *element) {
	typed := min(len(e.types), 1)
	p.require(e.hasOnly(1+typed+count(e.language, e.direction, e.index)), e.at, "invalid value object",
		"only @type, @language, @direction and @index can stand beside @value")
	p.require(typed == 0 || count(e.language, e.direction) == 0, e.at, "invalid value object", "a value with @type cannot have @language or @direction")
	datatype := e.datatype()
	if datatype == "@json" || e.value.kind() == null {
		return
	}
	p.require(e.value.kind() < array, e.value.value, "invalid value object value", "@value must be a string, a number, a boolean or null")
	p.require(e.value.kind() == text || !e.language.present(), e.value.value, "invalid language-tagged value", "only a string can have a language")
	if typed > 0 {
		p.require(datatype != "" && !isBlank(datatype) && !isKeyword(datatype), e.types[0].value, "invalid typed value", "the @type of a value must be one IRI")
		p.require(p.config.Lenient || lex.IRIChars(datatype) == len(datatype), e.types[0].value, "invalid typed value",
			"the IRI holds a forbidden character; --lenient percent-encodes it")
	}
}

// datatype returns the type of a value object, or "" unless it has just one.
func (e *element) datatype() string {
	if len(e.types) == 1 && e.types[0].kind() == text {
		if iri, ok := e.typeContext.expand(e.types[0].string(), toVocabulary|toBase); ok {
			return iri
		}
	}
	return ""
}

func (e *element) isNull() bool {
	return e.value.kind() == null && e.datatype() != "@json" || e.language.present() && e.hasOnly(1)
}

func (e *element) isGraph() bool { return e.graph.present() && e.hasOnly(1+count(e.id, e.index)) }

// isNode reports whether e is neither a literal nor a list.
func (e *element) isNode() bool {
	if e.scalar {
		datatype := e.context.term(e.key).datatype
		return e.at.kind() == text && (datatype == "@id" || datatype == "@vocab")
	}
	return !e.value.present() && !e.list.present()
}
