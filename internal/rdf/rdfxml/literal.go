package rdfxml

import (
	"cmp"
	"slices"
	"strings"
)

var (
	textEscapes      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// canonicalWriter writes Exclusive XML Canonicalization with comments, the
// lexical form of an XML literal.
type canonicalWriter struct {
	strings.Builder
	// rendered holds the bindings that the output has declared so far.
	rendered map[string]string
}

// content writes what is in the open element, and consumes its end tag.
func (w *canonicalWriter) content(t *tokenizer) error {
	for {
		tok, err := t.next()
		if err != nil {
			return err
		}
		if w.Len() > t.config.MaxTermBytes {
			return t.errorAt(tok.at, t.config.TooLong("the XML literal"))
		}
		if err := t.config.Grow(w.Len()); err != nil {
			return err
		}
		switch tok.kind {
		case startTag:
			if err := w.element(t, tok.element); err != nil {
				return err
			}
		case characters:
			w.WriteString(textEscapes.Replace(string(tok.text)))
		case comment:
			w.WriteString("<!--" + string(tok.text) + "-->")
		case instruction:
			w.WriteString("<?" + string(tok.text) + "?>")
		default:
			return nil
		}
	}
}

func (w *canonicalWriter) element(t *tokenizer, e *element) error {
	used := []name{e.name}
	for _, a := range e.attributes {
		if a.prefix != "" {
			used = append(used, a.name)
		}
	}
	slices.SortFunc(used, func(a, b name) int { return cmp.Compare(a.prefix, b.prefix) })
	w.WriteString("<" + e.written)
	for _, n := range used {
		if outer := w.rendered[n.prefix]; outer != n.namespace && n.prefix != "xml" {
			w.rendered[n.prefix] = n.namespace
			defer func() { w.rendered[n.prefix] = outer }()
			w.attribute(strings.TrimSuffix("xmlns:"+n.prefix, ":"), n.namespace)
		}
	}
	slices.SortFunc(e.attributes, func(a, b attribute) int {
		return cmp.Or(cmp.Compare(a.namespace, b.namespace), cmp.Compare(a.local, b.local))
	})
	for _, a := range e.attributes {
		w.attribute(a.written, a.value)
	}
	w.WriteString(">")
	err := w.content(t)
	w.WriteString("</" + e.written + ">")
	return err
}

func (w *canonicalWriter) attribute(name, value string) {
	w.WriteString(" " + name + `="` + attributeEscapes.Replace(value) + `"`)
}
