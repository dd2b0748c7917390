// Package regex runs PostgreSQL's regular expressions and LIKE patterns, in
// the C locale.
//
// A pattern is translated for package regexp, which takes linear time. Only
// one with back references, look-around or \m and \M is run by backtracking,
// which can take exponential time but notices cancellation.
package regex

import (
	"context"
	"regexp"
	"regexp/syntax"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
)

// Regex is a compiled pattern.
type Regex struct {
	groups int
	// atStart searches a whole text. further first passes one character, so
	// that anchors see what precedes the place where a search resumes.
	atStart, further *regexp.Regexp
	tree             *syntax.Regexp // set instead of those, for backtracking
	longest          bool
}

func errInvalid(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

// Compile compiles a pattern with PostgreSQL's option letters. It ignores g.
func Compile(pattern, flags string) (*Regex, error) {
	t := translator{rest: pattern}
	if err := t.setOptions(flags); err != nil {
		return nil, err
	}
	source, err := t.translate()
	if err != nil {
		return nil, err
	}
	re := &Regex{groups: t.groups, longest: !t.lazy}
	if t.backtracks {
		re.tree, err = syntax.Parse(source, syntax.Perl)
	} else if re.atStart, err = regexp.Compile(source); err == nil {
		if re.further, err = regexp.Compile("(?s:.)(?:" + source + ")"); err == nil && re.longest {
			re.atStart.Longest()
			re.further.Longest()
		}
	}
	if syntaxErr, ok := err.(*syntax.Error); ok { //nolint:errorlint // package regexp does not wrap
		return nil, errInvalid(syntaxErr.Code.String())
	}
	return re, err
}

// Groups returns the number of capturing groups.
func (re *Regex) Groups() int { return re.groups }

// Match reports whether s contains a match.
func (re *Regex) Match(ctx context.Context, s string) (bool, error) {
	if re.tree == nil {
		return re.atStart.MatchString(s), nil
	}
	match, err := re.Find(ctx, s, 0)
	return match != nil, err
}

// Find returns the first match at or after a byte offset, or nil. A match
// is the start and the end of the whole and of each group, or -1 twice.
func (re *Regex) Find(ctx context.Context, s string, from int) ([]int, error) {
	if re.tree != nil {
		return re.backtrack(ctx, s, from)
	}
	if from == 0 {
		return re.atStart.FindStringSubmatchIndex(s), nil
	}
	_, size := utf8.DecodeLastRuneInString(s[:from])
	match := re.further.FindStringSubmatchIndex(s[from-size:])
	for i, at := range match {
		if at >= 0 {
			match[i] += from - size
		}
	}
	if match != nil {
		_, size = utf8.DecodeRuneInString(s[match[0]:])
		match[0] += size
	}
	return match, nil
}

// Each calls visit with successive matches for as long as it returns true.
func (re *Regex) Each(ctx context.Context, s string, from int, visit func(match []int) bool) error {
	for from <= len(s) {
		match, err := re.Find(ctx, s, from)
		if err != nil || match == nil || !visit(match) {
			return err
		}
		if from = match[1]; match[0] == match[1] {
			_, size := utf8.DecodeRuneInString(s[from:])
			from += max(size, 1)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
