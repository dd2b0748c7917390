package main

import (
	"strings"
	"testing"
)

func TestMoonsOfSaturn(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out, "../planets.ttl", "Saturn"); err != nil {
		t.Fatal(err)
	}
	if want := "Titan      2574.7 km\nRhea        763.5 km\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
