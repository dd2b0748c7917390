package xsd

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestLongNumbersComputeAsOthersDo(t *testing.T) {
	digits := rapid.Custom(func(t *rapid.T) string {
		run := strings.Repeat(rapid.SampledFrom([]string{"0", "9", "5"}).Draw(t, "digit"), rapid.SampledFrom([]int{0, 1, longDigits}).Draw(t, "run"))
		return rapid.StringMatching(`[019]?`).Draw(t, "head") + run + rapid.StringMatching(`[0159]`).Draw(t, "tail")
	})
	draw := func(t *rapid.T) (written, binary Number) {
		d, _ := SplitDecimal(rapid.StringMatching(`-?`).Draw(t, "sign") + digits.Draw(t, "whole") + "." + digits.Draw(t, "fraction"))
		if d == (Digits{}) {
			return Number{}, Number{}
		}
		return d.Number(), newBig(d.coefficient(), len(d.Fraction))
	}
	outcome := func(a, b Number) (texts []string) {
		for _, n := range []Number{a, a.Add(b), a.Sub(b), a.Sub(a), a.Mul(b), a.Trunc(), a.Floor(), a.Ceil(), a.Round(), NewInt(int64(a.Compare(b)))} {
			texts = append(texts, n.String())
		}
		return texts
	}
	rapid.Check(t, func(t *rapid.T) {
		a, binaryA := draw(t)
		b, binaryB := draw(t)
		want := outcome(binaryA, binaryB)
		for i, got := range outcome(a, b) {
			if got != want[i] {
				t.Fatalf("result %d is %s, want %s", i, got, want[i])
			}
		}
	})
}
