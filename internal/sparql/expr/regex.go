package expr

import (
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
				c.checkPattern(compiled.err)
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
			const maxCached = 64
			if c.patterns == nil || len(c.patterns) >= maxCached {
				c.patterns = map[patternKey]compiledPattern{}
			}
			key := patternKey{strings.Clone(p.text), strings.Clone(f.text)}
			compiled = compilePattern(key.pattern, key.flags)
			c.patterns[key] = compiled
		}
		c.checkPattern(compiled.err)
		return compiled.regexp
	}
}

// checkPattern ends the query unless err is one that XPath defines, which
// only fails the expression.
func (c *Context) checkPattern(err error) {
	if err != nil && !errors.Is(err, xregexp.ErrInvalid) {
		c.fail(&LimitError{err.Error()})
	}
}

func regex(args []node) node {
	subject, pattern := args[0].value, patternOf(args[1], args[2:])
	return testNode(func(c *Context) truth {
		v, re := subject(c), pattern(c)
		if re == nil || !v.isText() || c.stopped() {
			return failed
		}
		found, err := re.Match(v.text)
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
		grown, err := re.AppendReplaced(c.scratch, v.text, with.text, c.scratchLimit())
		if err != nil || !c.reserve(len(grown)-len(c.scratch)) {
			c.checkPattern(err)
			return Value{}
		}
		return v.withText(c.keep(grown))
	})
}
