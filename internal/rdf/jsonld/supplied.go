package jsonld

import (
	"context"
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// Contexts stand in for the remote contexts that documents name. The zero value
// has none. Once filled, it is safe for concurrent use.
type Contexts struct {
	// documents has the @context entry of each.
	documents map[string]value
}

// Add reads the document that an IRI stands for.
func (c *Contexts) Add(iri string, r io.Reader, config *parse.Config) error {
	if err := rdf.CheckIRI(iri); err != nil {
		return err
	}
	if c.documents[documentIRI(iri)].present() {
		return fmt.Errorf("the context %s is given twice", iri)
	}
	text, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	g := guard{ctx: context.Background(), config: config, main: &document{name: config.Name, url: iri}}
	return catch(func() {
		top := g.scan(text)
		local := top.get("@context")
		g.require(local.present(), top, "invalid remote context", `the file must hold an object with the key "@context"`)
		if c.documents == nil {
			c.documents = map[string]value{}
		}
		c.documents[documentIRI(iri)] = local
	}).err
}

// Empty reports whether c has no context.
func (c Contexts) Empty() bool { return len(c.documents) == 0 }

// Equal reports whether both have the same text for the same IRIs.
func (c Contexts) Equal(other Contexts) bool {
	return maps.EqualFunc(c.documents, other.documents, func(a, b value) bool { return a.written() == b.written() })
}

// documentIRI removes what does not change the document that an IRI names.
func documentIRI(iri string) string {
	iri, _, _ = strings.Cut(iri, "#")
	if _, rest, ok := strings.Cut(iri, "://"); ok && !strings.ContainsAny(rest, "/?") {
		return iri + "/"
	}
	return iri
}
