// Package xregexp implements the regular expressions of XPath's fn:matches and
// fn:replace by translating them for package regexp. Matching takes linear
// time, except with back-references, which get a bounded backtracking search.
//
// Three things that XPath refuses are accepted, since queries written for other
// stores use them: \b and \B, a backslash before any punctuation, and flags at
// the start, as in (?i).
package xregexp

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"

	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

// ErrInvalid marks the errors that XPath defines: a malformed pattern, flag or
// replacement. Any other error means that a limit was reached.
var ErrInvalid = errors.New("invalid regular expression")

// Regexp is a compiled pattern, safe for concurrent use.
type Regexp struct {
	// One of linear and backtracking is set.
	linear       *regexp.Regexp
	backtracking *backtracker
	// plain is set if the pattern is mere text.
	plain *plainText
	// captures holds the number in the translation of each of the pattern's groups.
	captures     []int
	quoted       bool
	matchesEmpty bool
	// looksBack is set if a match can depend on the text before it, or the
	// search counts its steps.
	looksBack bool
}

// Compile parses a pattern with flags out of "smixq".
func Compile(pattern, flags string) (*Regexp, error) {
	t, err := translate(pattern, flags)
	if err != nil {
		return nil, err
	}
	re := &Regexp{captures: t.captures, quoted: t.quoted, looksBack: t.looksBack || len(t.references) > 0}
	tree, err := syntax.Parse(t.out.String(), syntax.Perl)
	if err == nil && len(t.references) > 0 {
		re.backtracking, err = newBacktracker(tree, t.references, t.fold)
	} else if err == nil {
		re.linear, err = regexp.Compile(t.out.String())
		re.plain = plainTextOf(tree)
	}
	var tooLarge *syntax.Error
	if errors.As(err, &tooLarge) {
		return nil, fmt.Errorf("a regular expression exceeds the limit of 1000 repetitions or is too large: %s", tooLarge.Code)
	}
	if err == nil {
		re.matchesEmpty, err = re.Match("")
	}
	if err != nil {
		return nil, err
	}
	return re, nil
}

// Match reports whether the pattern matches some part of s.
func (re *Regexp) Match(s string) (bool, error) {
	if re.plain != nil {
		if found, sure := re.plain.match(s); sure {
			return found, nil
		}
	}
	if re.linear != nil {
		return re.linear.MatchString(s), nil
	}
	matches, err := re.backtracking.findAll(s, 1)
	return len(matches) > 0, err
}

// AppendReplaced appends s with each match replaced. It fails if dst would grow
// beyond limit bytes.
func (re *Regexp) AppendReplaced(dst []byte, s, replacement string, limit int) ([]byte, error) {
	if re.matchesEmpty {
		return nil, fmt.Errorf("%w: the pattern to replace matches the empty string", ErrInvalid)
	}
	if !re.quoted && !validReplacement(replacement) {
		return nil, fmt.Errorf(`%w: in a replacement, \ must precede \ or $, and $ a digit`, ErrInvalid)
	}
	// Matches are found a batch at a time, since their bounds take far more room
	// than their text. That cuts off what precedes, so a pattern that looks back
	// gets one batch, as large as the limit allows.
	batch := 64
	if re.looksBack {
		batch += limit / (16*re.captures[len(re.captures)-1] + 40)
	}
	for {
		matches, err := re.findAll(s, batch)
		if err != nil {
			return nil, err
		}
		end := 0
		for _, match := range matches {
			dst = re.expand(append(dst, s[end:match[0]]...), replacement, s, match, limit)
			if end = match[1]; len(dst) > limit || re.looksBack && len(matches) == batch {
				return nil, fmt.Errorf("a replacement exceeds the limit of %d MiB", limit>>20)
			}
		}
		if s = s[end:]; len(matches) < batch {
			return append(dst, s...), nil
		}
	}
}

func (re *Regexp) findAll(s string, limit int) ([][]int, error) {
	if re.linear != nil {
		return re.linear.FindAllStringSubmatchIndex(s, limit), nil
	}
	return re.backtracking.findAll(s, limit)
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

func (re *Regexp) expand(dst []byte, replacement, s string, match []int, limit int) []byte {
	if re.quoted {
		return append(dst, replacement...)
	}
	for i := 0; i < len(replacement) && len(dst) <= limit; i++ {
		switch replacement[i] {
		case '\\':
			i++
			dst = append(dst, replacement[i])
		case '$':
			group, digits := groupNumber(replacement[i+1:], len(re.captures))
			if i += digits; group < len(re.captures) {
				if at := 2 * re.captures[group]; match[at] >= 0 {
					dst = append(dst, s[match[at]:match[at+1]]...)
				}
			}
		default:
			dst = append(dst, replacement[i])
		}
	}
	return dst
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
