// Package xregexp reads the regular expressions of XPath's fn:matches and
// fn:replace.
//
// Some things that XPath refuses are accepted, since queries written for other
// stores use them: \b and \B, \u and \U, a backslash before any punctuation, and
// flags at the start, as in (?i).
package xregexp

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/regex"
)

// ErrInvalid marks the errors that XPath defines: a malformed pattern, flag or
// replacement. Any other error means that a limit was reached.
var ErrInvalid = errors.New("invalid regular expression")

// ErrMatchesEmpty is the ErrInvalid of a pattern that cannot be replaced.
var ErrMatchesEmpty = fmt.Errorf("%w: the pattern to replace matches the empty string", ErrInvalid)

// Regexp is a compiled pattern, safe for concurrent use.
type Regexp struct {
	*regex.Regexp
	quoted bool
}

// Compile parses a pattern with flags out of "smixq".
func Compile(pattern, flags string) (*Regexp, error) {
	var p parser
	tree := p.pattern(pattern, flags)
	if p.err != nil {
		return nil, p.err
	}
	compiled, err := p.tree.Compile(tree, regex.Dialect{IsWord: isWord, SameLetter: sameLetter})
	if err != nil {
		return nil, err
	}
	return &Regexp{compiled, p.quoted}, nil
}

// AppendReplaced appends s with each match replaced. It stops, with a nil result,
// if fits refuses the length that dst is about to have.
func (re *Regexp) AppendReplaced(ctx context.Context, dst []byte, s, replacement string, fits func(length int) bool) ([]byte, error) {
	if matchesEmpty, err := re.Match(ctx, ""); err != nil {
		return nil, err
	} else if matchesEmpty {
		return nil, ErrMatchesEmpty
	}
	if !re.quoted && !validReplacement(replacement) {
		return nil, fmt.Errorf(`%w: in a replacement, \ must precede \ or $, and $ a digit`, ErrInvalid)
	}
	out, end := output{text: dst, fits: fits}, 0
	err := re.Each(ctx, s, 0, func(match []int) bool {
		out.add(s[end:match[0]])
		if end = match[1]; re.quoted {
			out.add(replacement)
		} else {
			out.expand(replacement, s, match)
		}
		return !out.full
	})
	if out.add(s[end:]); out.full || err != nil {
		return nil, err
	}
	return out.text, nil
}

type output struct {
	text []byte
	fits func(length int) bool
	full bool
}

func (o *output) add(piece string) {
	if o.full = o.full || !o.fits(len(o.text)+len(piece)); !o.full {
		o.text = append(o.text, piece...)
	}
}

func validReplacement(s string) bool {
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case '\\':
			if i++; i == len(s) || s[i] != '\\' && s[i] != '$' {
				return false
			}
		case '$':
			if i+1 == len(s) || !lex.IsDigit(s[i+1]) {
				return false
			}
		}
	}
	return true
}

func (o *output) expand(replacement, s string, match []int) {
	for !o.full {
		special := strings.IndexAny(replacement, `\$`)
		if special < 0 {
			o.add(replacement)
			return
		}
		o.add(replacement[:special])
		if rest := replacement[special+1:]; replacement[special] == '\\' {
			o.add(rest[:1])
			replacement = rest[1:]
		} else {
			group, digits := groupNumber(rest, len(match)/2)
			if replacement = rest[digits:]; 2*group < len(match) && match[2*group] >= 0 {
				o.add(s[match[2*group]:match[2*group+1]])
			}
		}
	}
}

// groupNumber reads one digit, and as many more as keep the number below end.
func groupNumber(s string, end int) (group, digits int) {
	for group, digits = int(s[0]-'0'), 1; digits < len(s) && lex.IsDigit(s[digits]); digits++ {
		longer := group*10 + int(s[digits]-'0')
		if longer >= end {
			break
		}
		group = longer
	}
	return group, digits
}
