package xregexp

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/regex"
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
		{`\bcafé\b`, "", "un café noir", "cafés"},
		{`\bfianc\B`, "", "fiancée", "fianc+"},
		{`\bнет\b`, "i", "— Нет!", "интернет"},
		{`^5[\u00A0\u202f]\u006B`, "i", "5\u00a0Kg", "5 kg"},
		{`^[\uD83D\uDE00-\U0001F64F]\u002E$`, "", "😁.", "😁x"},
		{`^(\p{Lu})\1$`, "i", "Aa", "Ab"},
	} {
		re, err := Compile(c.pattern, c.flags)
		if err != nil {
			t.Errorf("%s: %v", c.pattern, err)
			continue
		}
		for s, want := range map[string]bool{c.matches: true, c.misses: false} {
			if got, err := re.Match(t.Context(), s); got != want || err != nil {
				t.Errorf("/%s/%s on %q = %v, %v", c.pattern, c.flags, s, got, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for _, pattern := range strings.Fields(`( ) [ [] [a a** * a{2,1} a{,2} \ \y \1 (a\1) [z-a] [a-\d] \p{Xx} \pL [[:alpha:]] (?P<n>a) \u12 \u+123 \U00110000`) {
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
	re, _ := Compile(`^(a+|c)+\1b`, "")
	if _, err := re.Match(t.Context(), strings.Repeat("a", 100)+"cb"); !errors.Is(err, regex.ErrTooComplex) {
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
		got, err := re.AppendReplaced(t.Context(), nil, c[0], c[2], func(int) bool { return true })
		if errors.Is(err, ErrInvalid) {
			got = []byte(invalid)
		}
		if string(got) != c[4] {
			t.Errorf("%q gives %q, %v", c, got, err)
		}
	}
}

func TestMatchesAreThoseOfPackageRegexp(t *testing.T) {
	atoms := strings.Fields(`a b A é . (a|ab) (b+|a) ([ab]*a) (?:a|(b)) (a*) (a|) ((a)|b*)`)
	piece := rapid.Custom(func(t *rapid.T) string {
		return rapid.SampledFrom(atoms).Draw(t, "atom") + rapid.SampledFrom([]string{"", "", "*", "+", "?", "*?", "+?", "{2}", "{1,2}", "^", "$", "|"}).Draw(t, "suffix")
	})
	rapid.Check(t, func(t *rapid.T) {
		pattern := rapid.SampledFrom([]string{"", "(?i)", "(?m)"}).Draw(t, "flags") + strings.Join(rapid.SliceOfN(piece, 0, 4).Draw(t, "pieces"), "")
		re, err := Compile(pattern, "")
		if err != nil {
			t.Fatal(err)
		}
		peer := regexp.MustCompile(pattern)
		for i := range 20 {
			s := rapid.StringMatching(`[abAé\n]{0,6}`).Draw(t, "s")
			if i == 0 && !peer.MatchString("\n") { // a long text is matched in another way
				s += strings.Repeat("\n", 30_000)
			}
			var got [][]int
			err := re.Each(t.Context(), s, 0, func(match []int) bool {
				// The peer leaves out an empty match that touches the one before.
				if len(got) == 0 || match[1] > got[len(got)-1][1] {
					got = append(got, slices.Clone(match))
				}
				return true
			})
			want := peer.FindAllStringSubmatchIndex(s, -1)
			if found, _ := re.Match(t.Context(), s); err != nil || found != (want != nil) || !reflect.DeepEqual(got, want) {
				t.Fatalf("/%s/ found %v and %v, %v; want %v", pattern, found, got, err, want)
			}
		}
	})
}
