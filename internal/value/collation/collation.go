// Package collation has the orders and case rules that COLLATE can name.
package collation

import (
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// Collation is safe for concurrent use.
type Collation struct {
	Name   string
	Locale ctype.Locale
	// collators is nil if the order is that of code points.
	collators *sync.Pool
}

type collator struct {
	*collate.Collator
	buffer collate.Buffer
}

// ICUSuffix follows the language tag in the name of a collation by language.
const ICUSuffix = "-x-icu"

// ByName returns nil for an unknown name.
func ByName(name string) *Collation {
	switch name {
	case "default":
		return &Collation{Name: name}
	case "C", "POSIX", "ucs_basic":
		return &Collation{Name: name, Locale: ctype.ASCII}
	}
	written, ok := strings.CutSuffix(name, ICUSuffix)
	tag, err := language.Parse(written)
	if !ok || err != nil || len(tag.Extensions()) > 0 {
		return nil
	}
	return &Collation{Name: name, collators: &sync.Pool{New: func() any { return &collator{Collator: collate.New(tag)} }}}
}

// Languages lists the tags that have an order of their own. Any other has that of its language, or else of "und".
var Languages = sync.OnceValue(func() (tags []string) {
	for _, tag := range collate.Supported() {
		if len(tag.Extensions()) == 0 {
			tags = append(tags, tag.String())
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(append(tags, "de", "it", "nl", "pt"))))
})

// ByLanguage reports whether the order is other than that of code points.
func (c *Collation) ByLanguage() bool { return c != nil && c.collators != nil }

// Key returns bytes that are in the order of a collation by language, and equal only for equal texts.
func (c *Collation) Key(text string) string {
	k := c.collators.Get().(*collator)
	defer c.collators.Put(k)
	k.buffer.Reset()
	return string(k.KeyFromString(&k.buffer, text)) + "\x00\x00" + text
}
