package jsonld

import (
	"maps"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// The library resolves IRIs as URLs, which rewrites their escapes, brackets and
// empty segments. So wherever an object has one base throughout, the library is
// given none, and the references that it leaves are resolved here.

// usesBase reports whether an object is a context that sets the base or reads it.
func usesBase(object map[string]any) bool {
	_, sets := object["@base"]
	vocabulary, ok := object["@vocab"].(string)
	return sets || ok && !rdf.IsAbsoluteIRI(vocabulary)
}

// enter applies a context that holds for a whole top-level object.
func (p *parser) enter(context *ld.Context, local any) (_ *ld.Context, err error) {
	for _, item := range ld.Arrayify(local) {
		object, _ := item.(map[string]any)
		if object["@propagate"] == false {
			p.innerBases++
		} else if usesBase(object) {
			p.innerBases--
			item = resolved(object, context)
		}
		if context, err = guarded(func() (*ld.Context, error) { return context.Parse(item) }); err != nil {
			return nil, err
		}
	}
	return context, nil
}

// resolved returns a context with its base and its vocabulary made absolute.
func resolved(local map[string]any, outer *ld.Context) map[string]any {
	local = maps.Clone(local)
	base := outer.Values.Base
	if given, sets := local["@base"]; sets {
		reference, ok := given.(string)
		if !ok {
			return local
		}
		base = rdf.ResolveIRI(base, reference)
		local["@base"] = base
	}
	// A vocabulary may also name a term or a blank node, or extend the one before it.
	reference, ok := local["@vocab"].(string)
	if ok && outer.Values.Vocab == nil && outer.TermDefinitions[reference] == nil && !strings.Contains(reference, ":") {
		local["@vocab"] = rdf.ResolveIRI(base, reference)
	}
	return local
}

// expand expands a top-level object, and sets the base for what stays relative.
func (p *parser) expand(context *ld.Context, element any) (any, error) {
	inner, rest := context, element
	if object, ok := element.(map[string]any); ok && object["@context"] != nil {
		var err error
		if inner, err = p.enter(context, object["@context"]); err != nil {
			return nil, err
		}
		object = maps.Clone(object)
		delete(object, "@context")
		rest = object
	}
	if p.base = inner.Values.Base; p.innerBases == 0 {
		inner.Values.Base = ""
		expanded, err := p.expandIn(inner, rest)
		// The library refuses a datatype that stays relative.
		if inner.Values.Base = p.base; err == nil {
			return expanded, nil
		}
	}
	p.base = ""
	return p.expandIn(context, element)
}

func (p *parser) expandIn(context *ld.Context, element any) (any, error) {
	return guarded(func() (any, error) {
		return ld.NewJsonLdApi().Expand(context, "", element, p.options, false, nil)
	})
}
