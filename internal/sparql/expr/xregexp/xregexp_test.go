package xregexp

import (
	"errors"
	"reflect"
	"regexp"
	"regexp/syntax"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct{ pattern, flags, matches, misses string }{
		{`a.c`, "", "xabcx", "a\rc"},
		{`a.c`, "s", "a\nc", "ac"},
		{`^b$`, "", "b", "b\n"},
		{`^b$`, "m", "a\nb\nc", "ab"},
		{`^\d+$`, "", "4٣", "4a"},
		{`^\w+$`, "", "é+9", "a_b"},
		{`\s`, "", "\t", "\f\u00a0"},
		{`^\i\c*$`, "", "a:b-c.d", "1a"},
		{`^[a-z-[aeiou]]+$`, "", "xyz", "xaz"},
		{`^[^a-c-[x]]$`, "", "d", "x"},
		{`^[a-[a]]?$`, "", "", "a"},
		{`^[-a\]+-]+$`, "", "-a]+", "b"},
		{`^[^Q]$`, "i", "r", "q"},
		{`^[a-c]\p{Lu}$`, "i", "BX", "bx"},
		{`^\P{L}\p{IsGreek}$`, "", "1λ", "1l"},
		{`^\p{Cn}$`, "", "\u0378", "a"},
		{`kelvin`, "i", "0 \u212Aelvin", "kelvi"},
		{`^abc`, "i", "ABCD", "xabc"},
		{`abc$`, "", "xabc", "abcx"},
		{"a b [ ] c", "x", "ab c", "abc"},
		{`a.b(`, "qi", "A.B(", "axb("},
		{`^(?:ab){2,3}?$`, "", "abab", "ab"},
		{`^a{02}$`, "", "aa", "a{02}"},
		{`^(['"]).*\1$`, "", `"x"`, `"x'`},
		{`^(a)?b\1(c)\2$`, "i", "bcC", "abcc"},
		{`^(a*)*\10$`, "", "aa0", "aa"},
		{`(?i)\bcat\b\/`, "", "a CAT/", "scat/"},
	} {
		re, err := Compile(c.pattern, c.flags)
		if err != nil {
			t.Errorf("%s: %v", c.pattern, err)
			continue
		}
		for s, want := range map[string]bool{c.matches: true, c.misses: false} {
			if got, err := re.Match(s); got != want || err != nil {
				t.Errorf("/%s/%s on %q = %v, %v", c.pattern, c.flags, s, got, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for _, pattern := range strings.Fields(`( ) [ [] [a a** * a{2,1} a{,2} \ \y \1 (a\1) [z-a] [a-\d] \p{Xx} \pL [[:alpha:]] (?P<n>a)`) {
		if _, err := Compile(pattern, ""); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", pattern, err)
		}
	}
	if _, err := Compile("a", "igi"); !errors.Is(err, ErrInvalid) {
		t.Errorf("an unknown flag: %v", err)
	}
	for _, pattern := range []string{"a{1001}", "a{99999999999999999999}", "(?=a)", strings.Repeat("(", 1e5)} {
		if _, err := Compile(pattern, ""); err == nil || errors.Is(err, ErrInvalid) {
			t.Errorf("%.20s must reach a limit: %v", pattern, err)
		}
	}
	re, _ := Compile(`^(a+)+\1b`, "")
	if _, err := re.Match(strings.Repeat("a", 100)); !errors.Is(err, errTooManySteps) {
		t.Errorf("an exponential search: %v", err)
	}
}

func TestReplace(t *testing.T) {
	const invalid = "an error"
	for _, c := range [][5]string{
		{"abracadabra", "a.*?a", "*", "", "*c*bra"},
		{"abracadabra", "a(.)", "a$1$1", "", "abbraccaddabbra"},
		{"abcd", "(ab)|(a)", "[1=$1][2=$2][3=$3]", "", "[1=ab][2=][3=]cd"},
		{"ab", "(a)", `$10\$\\$0`, "", `a0$\ab`},
		{"aabcc", `(.)\1(b)?`, "<$2$1>", "", "<ba><c>"},
		{"a.b", ".", "$", "q", "a$b"},
		{strings.Repeat("ab", 200), "a", "", "", strings.Repeat("b", 200)},
		{strings.Repeat("ab", 200), "a|^b", "", "", strings.Repeat("b", 200)},
		{"a", "b*", "", "", invalid},
		{"a", "b", "$", "", invalid},
		{"a", "a", `\n`, "", invalid},
	} {
		re, err := Compile(c[1], c[3])
		if err != nil {
			t.Fatal(err)
		}
		got, err := re.AppendReplaced(nil, c[0], c[2], 1<<20)
		if errors.Is(err, ErrInvalid) {
			got = []byte(invalid)
		}
		if string(got) != c[4] {
			t.Errorf("%q gives %q, %v", c, got, err)
		}
	}
}

func TestThreeMatchersAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern := rapid.StringMatching(`(\(\?i\))?\^?[ab]((\((a|b|a\|b+|[ab]\*a)\)|[abA.])[*+?]?){0,3}\$?`).Draw(t, "pattern")
		re, err := Compile(pattern, "")
		if err != nil {
			t.Fatal(err)
		}
		tree, _ := syntax.Parse(pattern, syntax.Perl)
		b, _ := newBacktracker(tree, nil, false)
		for range 20 {
			s := rapid.StringMatching(`[abA]{0,6}`).Draw(t, "s")
			want := regexp.MustCompile(pattern).FindAllStringSubmatchIndex(s, -1)
			got, _ := b.findAll(s, len(s))
			if found, _ := re.Match(s); found != (want != nil) || !reflect.DeepEqual(got, want) {
				t.Fatalf("found %v and %v, want %v", found, got, want)
			}
		}
	})
}
