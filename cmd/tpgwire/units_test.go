package main

import "testing"

func TestByteSize(t *testing.T) {
	for text, want := range map[string]byteSize{
		"2GiB": 2 << 30, "1.5 gib": 3 << 29, "500MB": 500e6, "64M": 64 << 20, "4096": 4096,
		"": 0, "0": 0, "-1GiB": 0, "GiB": 0, "2 gallons": 0, "1.2.3k": 0, "9999999999TiB": 0,
	} {
		var got byteSize
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
