package jsontext

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// The limits on nesting. Sorting an object copies its values once for each level above them.
const (
	maxDepth          = 10_000
	maxCanonicalDepth = 1000
)

// parser checks a text in one pass, and may write its canonical form as it goes.
type parser struct {
	*quota.Meter
	text, rest string
	canonical  bool
	out        []byte
	// members has those of the open objects.
	members []member
	spare   []byte
}

// member has its place in the output, its key included.
type member struct {
	key        string
	start, end uint32
}

const memberBytes = 24

// Check fails unless s is one JSON value.
func Check(m *quota.Meter, s string) (err error) {
	defer quota.Catch(&err)
	(&parser{Meter: m, text: s}).whole()
	return nil
}

// AppendCanonical checks s and appends it as jsonb: keys are unique and sorted,
// shorter first, and numbers, escapes and spaces are normalised.
func AppendCanonical(m *quota.Meter, dst []byte, s string) (_ []byte, err error) {
	defer quota.Catch(&err)
	m.Reach(len(dst) + len(s))
	p := parser{Meter: m, text: s, canonical: true, out: slices.Grow(dst, len(s))}
	p.whole()
	return p.out, nil
}

func (p *parser) whole() {
	p.rest = skipSpace(p.text)
	if p.value(0); p.rest != "" {
		p.expected("the end of the input")
	}
}

var errSyntax = sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json")

func (p *parser) expected(what string) {
	if p.rest == "" {
		panic(errSyntax.WithDetail("Expected %s, but the input ends.", what))
	}
	panic(errSyntax.WithDetail("Expected %s at byte %d, but found %.20q.", what, len(p.text)-len(p.rest)+1, p.rest))
}

func (p *parser) take(n int) (taken string) {
	taken, p.rest = p.rest[:n], skipSpace(p.rest[n:])
	p.Spend(n)
	return taken
}

func (p *parser) accept(word string) bool {
	found := strings.HasPrefix(p.rest, word)
	if found {
		p.write(p.take(len(word)))
	}
	return found
}

func (p *parser) write(text string) {
	if p.canonical {
		p.Reach(len(p.out) + len(text) + len(p.spare) + memberBytes*len(p.members))
		p.out = append(p.out, text...)
	}
}

func (p *parser) value(depth int) {
	switch {
	case p.rest == "":
		p.expected("a value")
	case IsContainer(p.rest):
		p.container(depth + 1)
	case p.rest[0] == '"':
		p.string()
	case p.rest[0] < 'A':
		p.number()
	case !p.accept("null") && !p.accept("true") && !p.accept("false"):
		p.expected("a value")
	}
}

func (p *parser) container(depth int) {
	if p.canonical && depth > maxCanonicalDepth {
		panic(sqlerr.New(sqlerr.StatementTooComplex, "jsonb is nested more than %d deep", maxCanonicalDepth))
	} else if depth > maxDepth {
		panic(sqlerr.New(sqlerr.StatementTooComplex, "json is nested more than %d deep", maxDepth))
	}
	if p.accept("[") {
		for more := !strings.HasPrefix(p.rest, "]"); more; more = p.separator(",") {
			p.value(depth)
		}
		if !p.accept("]") {
			p.expected(`"," or "]"`)
		}
		return
	}
	p.accept("{")
	outer := len(p.members)
	for more := !strings.HasPrefix(p.rest, "}"); more; more = p.separator(",") {
		start := len(p.out)
		key := p.string()
		if !p.separator(":") {
			p.expected(`":"`)
		}
		if p.value(depth); p.canonical {
			p.members = append(p.members, member{key, uint32(start), uint32(len(p.out))})
		}
	}
	p.sort(p.members[outer:])
	if p.members = p.members[:outer]; !p.accept("}") {
		p.expected(`"," or "}"`)
	}
}

func (p *parser) separator(which string) bool {
	found := p.accept(which)
	if found {
		p.write(" ")
	}
	return found
}

// CompareKeys is the order of a jsonb object's keys.
func CompareKeys(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

// sort rewrites the members that end the output. Of equal keys, the last stays.
func (p *parser) sort(members []member) {
	ordered := true
	for i := 1; i < len(members) && ordered; i++ {
		ordered = CompareKeys(members[i-1].key, members[i].key) < 0
	}
	if ordered {
		return
	}
	first := members[0].start
	slices.SortFunc(members, func(a, b member) int {
		p.Spend(1 + min(len(a.key), len(b.key))/8)
		return cmp.Or(CompareKeys(a.key, b.key), cmp.Compare(b.start, a.start))
	})
	p.Spend(len(p.out[first:]))
	p.spare, p.out = append(p.spare[:0], p.out[first:]...), p.out[:first]
	for i, m := range slices.CompactFunc(members, func(a, b member) bool { return a.key == b.key }) {
		if i > 0 {
			p.write(", ")
		}
		p.out = append(p.out, p.spare[m.start-first:m.end-first]...)
	}
}

// string returns the content if the output is canonical.
func (p *parser) string() string {
	if !strings.HasPrefix(p.rest, `"`) {
		p.expected("a string")
	}
	s, end, plain := p.rest, 1, true
	for ; end < len(s) && s[end] != '"' && s[end] >= ' '; end++ {
		if s[end] != '\\' {
			continue
		}
		switch escape := s[end+1 : min(end+6, len(s))]; {
		case escape != "" && strings.IndexByte(escapes, escape[0]) >= 0:
		case len(escape) < 5 || escape[0] != 'u' || strings.Trim(escape[1:], "0123456789abcdefABCDEF") != "":
			p.rest = s[end:]
			p.expected("an escape")
		}
		end, plain = end+1, false
	}
	if !strings.HasPrefix(s[end:], `"`) {
		p.rest = s[end:]
		p.expected("the string's closing quote")
	}
	quoted := p.take(end + 1)
	if plain || !p.canonical {
		p.write(quoted)
		return quoted[1:end]
	}
	content, err := Text(quoted)
	quota.Must(err)
	p.out = AppendString(p.out, content)
	return content
}

// Text is Unquote for what must be valid as SQL's text.
func Text(s string) (string, error) {
	content, paired := unquote(s)
	switch {
	case !paired:
		return "", errSyntax.WithDetail("A Unicode surrogate lacks its other half.")
	case strings.Contains(content, "\x00"):
		return "", sqlerr.New(sqlerr.UntranslatableCharacter, `\u0000 cannot be converted to text`)
	}
	return content, nil
}

func (p *parser) number() {
	s := p.rest
	accept := func(choices string) bool {
		found := s != "" && strings.IndexByte(choices, s[0]) >= 0
		if found {
			s = s[1:]
		}
		return found
	}
	digits := func() {
		before := len(s)
		for s != "" && s[0]-'0' <= 9 {
			s = s[1:]
		}
		if len(s) == before {
			p.expected("a value")
		}
	}
	negative := accept("-")
	zero := accept("0")
	if !zero {
		digits()
	}
	if accept(".") {
		digits()
	}
	exponent := accept("eE")
	if exponent {
		accept("+-")
		digits()
	}
	// Most numbers are canonical as they are written.
	const surelyInRange = 16_000
	written := p.take(len(p.rest) - len(s))
	if !p.canonical || !exponent && (!negative || !zero) && len(written) < surelyInRange {
		p.write(written)
		return
	}
	x, err := numeric.Parse(written)
	quota.Must(err)
	p.out = x.Append(p.out)
	p.write("")
}
