package expr

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql/expr/xregexp"
)

type patternKey struct{ pattern, flags string }

type compiledPattern struct {
	regexp *xregexp.Regexp
	err    error
}

func compilePattern(pattern, flags string) compiledPattern {
	re, err := xregexp.Compile(pattern, flags)
	return compiledPattern{re, err}
}

// patternOf returns a function that gives the regular expression for a pattern
// and optional flags, or nil if they are not valid.
func patternOf(pattern node, optionalFlags []node) func(*Context) *xregexp.Regexp {
	flags := constantNode(stringValue(""))
	if len(optionalFlags) > 0 {
		flags = optionalFlags[0]
	}
	if pattern.constant && flags.constant {
		if p, f := pattern.value(nil), flags.value(nil); p.kind == kindString && f.kind == kindString {
			compiled := compilePattern(p.text, f.text)
			return func(c *Context) *xregexp.Regexp {
				if compiled.err != nil {
					c.checkPattern(compiled.err)
					c.warnOfPattern(p.text, compiled.err)
				}
				return compiled.regexp
			}
		}
	}
	return func(c *Context) *xregexp.Regexp {
		p, f := pattern.value(c), flags.value(c)
		if p.kind != kindString || f.kind != kindString {
			return nil
		}
		compiled, ok := c.patterns[patternKey{p.text, f.text}]
		if !ok {
			const maxCached, maxCachedBytes = 64, 4 << 20
			if c.patterns == nil || len(c.patterns) >= maxCached || c.patternBytes > maxCachedBytes {
				c.patterns, c.patternBytes = map[patternKey]compiledPattern{}, 0
			}
			key := patternKey{strings.Clone(p.text), strings.Clone(f.text)}
			compiled = compilePattern(key.pattern, key.flags)
			c.patterns[key] = compiled
			if c.patternBytes += len(key.pattern) + len(key.flags); compiled.err == nil {
				c.patternBytes += compiled.regexp.Size()
			}
		}
		if compiled.err != nil {
			c.checkPattern(compiled.err)
			c.warnOfPattern(p.text, compiled.err)
		}
		return compiled.regexp
	}
}

// checkPattern ends the query unless err is one that XPath defines, which
// only fails the expression.
func (c *Context) checkPattern(err error) {
	if err != nil && !errors.Is(err, xregexp.ErrInvalid) && !c.stopped() {
		c.fail(&LimitError{err.Error()})
	}
}

// impatient ends a search at its first look at the context.
var impatient = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// searchContext leaves a long search to the run, since nothing can interrupt the compiler.
func (c *Context) searchContext() context.Context {
	if c.folding {
		return impatient
	}
	return cmp.Or(c.Query, context.Background())
}

func regex(args []node) node {
	subject, pattern := args[0].value, patternOf(args[1], args[2:])
	return testNode(func(c *Context) truth {
		v, re := subject(c), pattern(c)
		if re == nil || !v.isText() || c.stopped() {
			return failed
		}
		found, err := re.Match(c.searchContext(), v.text)
		if err != nil {
			c.checkPattern(err)
			return failed
		}
		return truthOf(found)
	})
}

func replace(args []node) node {
	subject, replacement, pattern := args[0].value, args[2].value, patternOf(args[1], args[3:])
	return valueNode(func(c *Context) Value {
		v, with, re := subject(c), replacement(c), pattern(c)
		if re == nil || !v.isText() || with.kind != kindString || c.stopped() {
			return Value{}
		}
		grown, err := re.AppendReplaced(c.searchContext(), c.scratch, v.text, with.text, func(length int) bool { return c.reserve(length - len(c.scratch)) })
		if err != nil || c.err != nil {
			c.checkPattern(err)
			c.warnOfReplacement(err)
			return Value{}
		}
		return v.withText(c.keep(grown))
	})
}
