// Package pgpattern reads PostgreSQL's regular expressions, and its patterns of
// LIKE and SIMILAR TO.
package pgpattern

import (
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/internal/regex"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

// Regex is a compiled pattern whose errors have a SQLSTATE.
type Regex struct{ compiled *regex.Regexp }

// Compile compiles a pattern with PostgreSQL's option letters. It ignores g.
func Compile(pattern, flags string, locale ctype.Locale) (Regex, error) {
	p := parser{rest: pattern, locale: locale}
	if err := p.setOptions(flags); err != nil {
		return Regex{}, err
	}
	tree := p.pattern()
	if p.err != nil {
		return Regex{}, p.err
	}
	compiled, err := p.tree.Compile(tree, regex.Dialect{
		POSIX: true, IsWord: locale.IsWord,
		SameLetter: func(a, b rune) bool { return locale.ToLower(a) == locale.ToLower(b) },
	})
	return Regex{compiled}, classify(err)
}

func classify(err error) error {
	if errors.Is(err, regex.ErrTooComplex) {
		return sqlerr.New(sqlerr.InvalidRegularExpression, "%w", err)
	}
	return err
}

// Size estimates the pattern's memory, in bytes.
func (re Regex) Size() int { return re.compiled.Size() }

// Match reports whether s contains a match.
func (re Regex) Match(ctx context.Context, s string) (bool, error) {
	found, err := re.compiled.Match(ctx, s)
	return found, classify(err)
}

// Each is [regex.Regexp.Each].
func (re Regex) Each(ctx context.Context, s string, from int, visit func(match []int) bool) error {
	return classify(re.compiled.Each(ctx, s, from, visit))
}
