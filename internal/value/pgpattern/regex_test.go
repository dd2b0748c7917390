package pgpattern

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

var texts = rapid.StringOfN(rapid.SampledFrom([]rune("abé _")), 0, 8, -1)

func TestLikeAgreesWithSimilarTo(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := texts.Draw(rt, "text")
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom([]string{"a", "é", "%", "%", "_", `\_`}), 0, 5).Draw(rt, "pattern"), "")
		source, _ := FromSimilar(pattern, `\`)
		re, err := Compile(source, "", ctype.Unicode)
		if err != nil {
			rt.Fatal(err)
		}
		want, _ := re.Match(t.Context(), s)
		if got, err := Like(t.Context(), s, pattern, false); got != want || err != nil {
			rt.Fatalf("got %t, %v", got, err)
		}
	})
}

func TestIdleLookAheadChangesNothing(t *testing.T) {
	atoms := strings.Fields(`a b* . [^a]+ (a|ab) (b?é)* ^ $ \y \w{1,2} (?:a|b)+`)
	rapid.Check(t, func(rt *rapid.T) {
		s := texts.Draw(rt, "text")
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom(atoms), 0, 4).Draw(rt, "pattern"), "")
		var spans [2][]int
		for i, suffix := range []string{"", "(?=)"} {
			re, err := Compile(pattern+suffix, "", ctype.Unicode)
			if err == nil {
				err = re.Each(t.Context(), s, 0, func(match []int) bool {
					spans[i] = append(spans[i], match[:2]...)
					return true
				})
			}
			if err != nil {
				rt.Fatal(err)
			}
		}
		if !slices.Equal(spans[0], spans[1]) {
			rt.Fatalf("%v without it, and %v with it", spans[0], spans[1])
		}
	})
}

func TestSearchEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, pattern := range []string{`(a|aa)+\1[bc]`, `(?:a{200}){200}[bc]`, `(?<!b)(a*)*[bc]`, `c|d`} {
		re, err := Compile(pattern, "", ctype.Unicode)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := re.Match(ctx, strings.Repeat("a", 1<<20)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gave %v", pattern, err)
		}
	}
}

func TestPatternsPastALimit(t *testing.T) {
	for _, pattern := range []string{`((a{255}){255}){255}`, strings.Repeat("(", 1e6), strings.Repeat("()", 1e6), strings.Repeat(`[\w]`, 1e5)} {
		_, err := Compile(pattern, "", ctype.Unicode)
		if sqlerr.CodeOf(err) != sqlerr.InvalidRegularExpression || !strings.Contains(err.Error(), "exceeds the limit of") {
			t.Errorf("%.30s gave %v", pattern, err)
		}
	}
}

func TestClassesFollowTheLocale(t *testing.T) {
	for locale, want := range map[ctype.Locale]bool{ctype.Unicode: true, ctype.ASCII: false} {
		for _, pattern := range []string{`^\w+$`, `(?i)ÉCOLE`, `\Yc`, `^[[:lower:]]`} {
			re, err := Compile(pattern, "", locale)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := re.Match(t.Context(), "école"); got != want || err != nil {
				t.Errorf("%s in locale %d: %v, %v", pattern, locale, got, err)
			}
		}
	}
}
