package jsonpath

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
	"github.com/tpgwire/tpgwire/internal/value/pgpattern"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// The limits of a path. Its parts are operators, accessors and values.
const (
	maxParts = 10_000
	maxBytes = 2 << 20
)

type parser struct {
	lexer
	parts, size         int
	filters, subscripts int
}

// Parse reads a path.
func Parse(text string) (_ *Path, err error) {
	defer quota.Catch(&err)
	p := parser{lexer: lexer{rest: text}}
	p.grow(len(text))
	if p.next(); p.token.kind == tokenEnd {
		return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type jsonpath: "%s"`, text)
	}
	strict := !p.accept("lax") && p.accept("strict")
	root := p.or()
	p.expectKind(tokenEnd)
	const partBytes = 128
	return &Path{strict, root, p.size + partBytes*p.parts}, nil
}

// grow counts a part, or a parenthesis, and its text.
func (p *parser) grow(bytes int) {
	if p.parts, p.size = p.parts+1, p.size+bytes; p.parts > maxParts || p.size > maxBytes {
		panic(sqlerr.New(sqlerr.ProgramLimitExceeded, "a jsonpath is limited to %d parts, and to %d bytes with its numbers and patterns written out", maxParts, maxBytes))
	}
}

func (p *parser) node(kind kind, text string, operands ...*node) *node {
	p.grow(0)
	return &node{kind: kind, text: text, operands: operands}
}

// typed checks that n is a predicate, or that it is none.
func (p *parser) typed(n *node, predicate bool) *node {
	if n.isPredicate() != predicate {
		p.unexpected()
	}
	return n
}

// chain reads operators that associate to the left.
func (p *parser) chain(kind kind, operand func() *node, operators ...string) *node {
	left := operand()
	for slices.ContainsFunc(operators, p.at) {
		p.typed(left, kind == connective)
		operator := p.next()
		left = p.node(kind, operator, left, p.typed(operand(), kind == connective))
	}
	return left
}

func (p *parser) or() *node      { return p.chain(connective, p.and, "||") }
func (p *parser) and() *node     { return p.chain(connective, p.relation, "&&") }
func (p *parser) sum() *node     { return p.chain(arithmetic, p.product, "+", "-") }
func (p *parser) product() *node { return p.chain(arithmetic, p.signed, "*", "/", "%") }

func (p *parser) expression() *node { return p.typed(p.sum(), false) }

func (p *parser) enclosed(predicate bool) *node {
	p.grow(0)
	p.expect("(")
	inner := p.typed(p.or(), predicate)
	p.expect(")")
	return inner
}

func (p *parser) relation() *node {
	switch {
	case p.accept("exists"):
		return p.node(exists, "", p.enclosed(false))
	case p.accept("!"):
		if p.accept("exists") {
			return p.node(negation, "", p.node(exists, "", p.enclosed(false)))
		}
		return p.node(negation, "", p.enclosed(true))
	}
	left := p.sum()
	switch {
	case left.isPredicate():
	case slices.ContainsFunc([]string{"==", "!=", "<>", "<", "<=", ">", ">="}, p.at):
		operator := strings.Replace(p.next(), "<>", "!=", 1)
		return p.node(comparison, operator, left, p.expression())
	case p.accept("starts"):
		if p.expect("with"); p.token.kind != tokenString && p.token.kind != tokenVariable {
			p.unexpected()
		}
		return p.node(comparison, startsWith, left, p.primary())
	case p.accept("like_regex"):
		return p.likeRegex(left)
	}
	return left
}

func (p *parser) likeRegex(subject *node) *node {
	n := p.node(likeRegex, p.expectKind(tokenString), subject)
	var written string
	if p.accept("flag") {
		written = p.expectKind(tokenString)
	}
	if strings.Trim(written, "ismxq") != "" {
		panic(syntaxError(`unrecognized flag in "%s" of a like_regex predicate`, written))
	}
	has := func(flag string) bool { return strings.Contains(written, flag) }
	for flag := range strings.SplitSeq("ismxq", "") {
		if has(flag) {
			n.flags += flag
		}
	}
	if has("x") && !has("q") {
		panic(sqlerr.Unsupported(`the flag "x" of like_regex`))
	}
	options := map[[2]bool]string{{true, true}: "w", {true, false}: "s", {false, true}: "n", {false, false}: "p"}[[2]bool{has("s"), has("m")}]
	var err error
	n.pattern, err = pgpattern.Compile(n.text, options+strings.NewReplacer("s", "", "m", "", "x", "").Replace(n.flags), ctype.Unicode)
	quota.Must(err)
	p.grow(n.pattern.Size() / 64)
	return n
}

func (p *parser) signed() *node {
	if !p.at("+") && !p.at("-") {
		return p.accessors(p.primary())
	}
	p.grow(0)
	sign, operand := p.next(), p.typed(p.signed(), false)
	if operand.kind != literal || operand.next != nil || jsontext.TypeOf(operand.text) != "number" {
		return p.node(arithmetic, sign, operand)
	} else if sign == "-" {
		operand.text = numberOf(operand.text).Neg().String()
	}
	return operand
}

func numberOf(written string) numeric.Number {
	x, err := numeric.Parse(written)
	quota.Must(err)
	return x
}

func (p *parser) primary() *node {
	switch text := p.token.text; {
	case p.token.kind == tokenString:
		return p.node(literal, string(jsontext.AppendString(nil, p.next())))
	case p.token.kind == tokenVariable:
		return p.node(variable, p.next())
	case p.token.kind == tokenNumber:
		text = numberOf(p.next()).String()
		p.grow(len(text))
		return &node{kind: literal, text: text}
	case text == "null" || text == "true" || text == "false":
		return p.node(literal, p.next())
	case p.accept("$"):
		return p.node(document, "$")
	case p.accept("@"):
		if p.filters == 0 {
			panic(syntaxError("@ is not allowed in root expressions"))
		}
		return p.node(current, "@")
	case p.accept("last"):
		if p.subscripts == 0 {
			panic(syntaxError("LAST is allowed only in array subscripts"))
		}
		return p.node(lastIndex, "last")
	}
	p.grow(0)
	p.expect("(")
	inner := p.or()
	if p.expect(")"); inner.isPredicate() && p.accept("is") {
		p.expect("unknown")
		return p.node(isUnknown, "", inner)
	}
	return inner
}

func (p *parser) accessors(first *node) *node {
	last := first
	for last.next != nil {
		last = last.next
	}
	for ; p.at(".") || p.at("[") || p.at("?"); last = last.next {
		switch p.next() {
		case ".":
			last.next = p.afterDot()
		case "[":
			last.next = p.elements()
		default:
			p.filters++
			last.next = p.node(filter, "", p.enclosed(true))
			p.filters--
		}
	}
	return first
}

var methods = []string{"type", "size", "double", "abs", "floor", "ceiling", "keyvalue", "datetime"}

func (p *parser) afterDot() *node {
	switch {
	case p.accept("*"):
		return p.node(anyMember, ".*")
	case p.accept("**"):
		return p.descendants()
	case p.token.kind == tokenString:
		return p.node(member, p.next())
	}
	name := p.expectKind(tokenWord)
	if !slices.Contains(methods, strings.ToLower(name)) || !p.accept("(") {
		return p.node(member, name)
	}
	n := p.node(method, strings.ToLower(name))
	if n.text == "datetime" && p.token.kind == tokenString {
		n.operands = []*node{p.primary()}
	}
	p.expect(")")
	return n
}

func (p *parser) descendants() *node {
	level := func() int {
		if p.accept("last") {
			return lastLevel
		}
		l, err := strconv.ParseInt(p.token.text, 10, 32)
		if err != nil {
			p.unexpected()
		}
		p.expectKind(tokenNumber)
		return int(l)
	}
	n := p.node(descendants, "")
	if n.to = lastLevel; p.accept("{") {
		n.from = level()
		if n.to = n.from; p.accept("to") {
			n.to = level()
		}
		p.expect("}")
	}
	return n
}

func (p *parser) elements() *node {
	n := p.node(elements, "")
	p.subscripts++
	for more := !p.accept("*"); more; more = p.accept(",") {
		if n.operands = append(n.operands, p.expression(), nil); p.accept("to") {
			n.operands[len(n.operands)-1] = p.expression()
		}
	}
	p.subscripts--
	p.expect("]")
	return n
}
