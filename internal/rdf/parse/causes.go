package parse

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// BOM is the byte-order mark. Joined files have it at the start of a line.
const BOM = "\uFEFF"

// Column returns the column that follows the start of a line.
func Column(before []byte) int { return utf8.RuneCount(before) + 1 }

// Expected is the cause to give when rest does not start with what it should.
func Expected(what string, rest []byte) string {
	if len(rest) == 0 {
		return "expected " + what + ", found the end of the file"
	}
	if IsLineEnd(rest[0]) {
		return "expected " + what + ", found the end of the line"
	}
	word := rest[:min(len(rest), 40)]
	if i := bytes.IndexAny(word[1:], " \t\r\n"); i >= 0 {
		word = word[:i+1]
	}
	return fmt.Sprintf("expected %s, found %#q", what, bytes.ToValidUTF8(word, nil))
}
