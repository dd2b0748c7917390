// Package regex runs PostgreSQL's regular expressions and LIKE patterns, in
// the C locale.
//
// A pattern is translated for package regexp, which takes linear time. Only
// one with back references, look-around or \m and \M is run by backtracking,
// which can take exponential time but notices cancellation.
package regex

import (
	"context"
	"errors"
	"regexp"
	"regexp/syntax"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Regex is a compiled pattern.
type Regex struct {
	groups int
	// atStart searches a whole text. further first passes one character, so
	// that anchors see what precedes the place where a search resumes.
	atStart, further *regexp.Regexp
	// A pattern whose first quantifier is not greedy takes the shortest match
	// instead of the longest. The two above then have no greedy quantifier, and
	// divide shares their match among the groups.
	longest bool
	divide  *regexp.Regexp
	tree    *syntax.Regexp // set instead of those three, for backtracking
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
	if re.tree, err = syntax.Parse(source, syntax.Perl); err == nil && !t.backtracks {
		err = re.compileLinear(source)
	}
	if syntaxErr, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, errInvalid(syntaxErr.Code.String())
	}
	return re, err
}

func (re *Regex) compileLinear(source string) (err error) {
	if !re.longest {
		if re.divide, err = regexp.Compile(`\A(?:` + source + `)\z`); err != nil {
			return err
		}
		makeLazy(re.tree)
		source = re.tree.String()
	}
	re.tree = nil
	if re.atStart, err = regexp.Compile(source); err != nil {
		return err
	}
	if re.further, err = regexp.Compile("(?s:.)(?:" + source + ")"); err == nil && re.longest {
		re.atStart.Longest()
		re.further.Longest()
	}
	return err
}

func makeLazy(node *syntax.Regexp) {
	node.Flags |= syntax.NonGreedy
	for _, sub := range node.Sub {
		makeLazy(sub)
	}
}

// Match reports whether s contains a match.
func (re *Regex) Match(ctx context.Context, s string) (bool, error) {
	if re.tree == nil {
		return re.atStart.MatchString(s), nil
	}
	match, err := re.find(ctx, s, 0)
	return match != nil, err
}

// find returns the first match at or after a byte offset, or nil. A match
// is the start and the end of the whole and of each group, or -1 twice.
func (re *Regex) find(ctx context.Context, s string, from int) ([]int, error) {
	if re.tree != nil {
		return re.backtrack(ctx, s, from)
	}
	var match []int
	if from == 0 {
		match = re.atStart.FindStringSubmatchIndex(s)
	} else {
		_, size := utf8.DecodeLastRuneInString(s[:from])
		if match = shifted(re.further.FindStringSubmatchIndex(s[from-size:]), from-size); match != nil {
			_, size = utf8.DecodeRuneInString(s[match[0]:])
			match[0] += size
		}
	}
	if match != nil && re.divide != nil && re.groups > 0 {
		if divided := re.divide.FindStringSubmatchIndex(s[match[0]:match[1]]); divided != nil {
			match = shifted(divided, match[0])
		}
	}
	return match, nil
}

func shifted(match []int, by int) []int {
	for i, at := range match {
		if at >= 0 {
			match[i] += by
		}
	}
	return match
}

// Each calls visit with successive matches for as long as it returns true.
func (re *Regex) Each(ctx context.Context, s string, from int, visit func(match []int) bool) error {
	for from <= len(s) {
		match, err := re.find(ctx, s, from)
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
