package regex

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

var texts = rapid.StringOfN(rapid.SampledFrom([]rune("abé _")), 0, 8, -1)

func TestLikeAgreesWithSimilarTo(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := texts.Draw(rt, "text")
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom([]string{"a", "é", "%", "%", "_", `\_`}), 0, 5).Draw(rt, "pattern"), "")
		source, _ := FromSimilar(pattern, `\`)
		re, err := Compile(source, "")
		if err != nil {
			rt.Fatal(err)
		}
		want, _ := re.Match(t.Context(), s)
		if got, err := Like(t.Context(), s, pattern, false); got != want || err != nil {
			rt.Fatalf("got %t, %v", got, err)
		}
	})
}

func TestBothEnginesFindTheSame(t *testing.T) {
	atoms := strings.Fields(`a b* . [^a]+ (a|ab) (b?é)* ^ $ \y \w{1,2} (?:a|b)+`)
	rapid.Check(t, func(rt *rapid.T) {
		s := texts.Draw(rt, "text")
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom(atoms), 0, 4).Draw(rt, "pattern"), "")
		var spans [2][]int
		for i, suffix := range []string{"", "(?=)"} {
			re, err := Compile(pattern+suffix, "")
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
			rt.Fatalf("linear %v, backtracking %v", spans[0], spans[1])
		}
	})
}

func TestBacktrackingIsBounded(t *testing.T) {
	re, err := Compile(`(a|aa)+\1b`, "")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := re.Match(t.Context(), strings.Repeat("a", 1<<20)); sqlerr.CodeOf(err) != sqlerr.InvalidRegularExpression {
		t.Errorf("a deep search gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := re.Match(ctx, strings.Repeat("a", 200)); !errors.Is(err, context.Canceled) {
		t.Errorf("an exponential search gave %v", err)
	}
}
