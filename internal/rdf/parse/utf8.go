package parse

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// FirstInvalid returns the offset of the first byte that is not UTF-8, or -1.
func FirstInvalid(text []byte) int {
	if utf8.Valid(text) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
}

// NotUTF8 is the cause to give when rest starts with a byte that is not UTF-8.
// It shows how the text would read, so that the user can judge the guess.
func (c *Config) NotUTF8(rest []byte) string {
	if c.Encoding != "" {
		return "the text is not valid " + c.Encoding + "; name its encoding with --encoding"
	}
	likely := likelyEncoding(rest[:min(len(rest), 4096)])
	sample := rest[:min(len(rest), 24)]
	if end := bytes.IndexAny(sample, "\"<>\r\n"); end >= 0 {
		sample = sample[:end]
	}
	if encoding, err := htmlindex.Get(likely); err == nil {
		sample, _ = encoding.NewDecoder().Bytes(sample)
	}
	return fmt.Sprintf("byte 0x%02X is not UTF-8; the encoding is likely %s, in which it reads %q: if so, use --encoding %[2]s",
		rest[0], likely, sample)
}

// likelyEncoding guesses from the bytes above ASCII. In Western text they stand
// among ASCII letters. In other scripts they follow each other, and read as pairs
// their first bytes fall in ranges that tell the common encodings apart.
func likelyEncoding(text []byte) string {
	var pairs, western, japanese, korean, cyrillic int
	for i := 0; i+2 < len(text); i++ {
		first, second := text[i], text[i+1]
		if first < 0x80 {
			continue
		}
		pairs++
		switch continues := text[i+2] >= 0x80 || i > 1 && text[i-2] >= 0x80; {
		case !continues || second < 0x40 || first >= 0xA0 && second < 0x80:
			western++
			continue
		case first < 0xA0:
			japanese++
		case first >= 0xC0 && second >= 0xE0:
			cyrillic++
		case first >= 0xB0 && first <= 0xC8 && second > 0xA0:
			korean++
		}
		i++
	}
	switch {
	case 2*western >= pairs:
		return "windows-1252"
	case 2*japanese > pairs:
		return "shift_jis"
	case 3*cyrillic >= 2*(pairs-western):
		return "windows-1251"
	case 10*korean >= 9*pairs:
		return "euc-kr"
	}
	return "gb18030"
}
