package main

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// excerptReach is how many characters are shown on each side of an error.
const excerptReach = 50

// explain adds to a statement's error its SQLSTATE, its place in text, and its advice.
func explain(err error, text string) error {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	more := fmt.Sprintf(" (SQLSTATE %s)", e.Code)
	if offset := e.Position - 1; 0 <= offset && offset <= len(text) {
		more += "\n" + excerpt(text, offset)
	}
	if e.Detail != "" {
		more += "\nDetail: " + e.Detail
	}
	if e.Hint != "" {
		more += "\nHint: " + e.Hint
	}
	return fmt.Errorf("%w%s", err, more)
}

// excerpt shows the line of a byte offset, with a caret under it.
func excerpt(text string, offset int) string {
	before := text[strings.LastIndexByte(text[:offset], '\n')+1 : offset]
	after, _, _ := strings.Cut(text[offset:], "\n")
	lead := fmt.Sprintf("line %d, column %d: ", 1+strings.Count(text[:offset], "\n"), 1+utf8.RuneCountInString(before))
	if runes := []rune(before); len(runes) > excerptReach {
		before = "…" + string(runes[len(runes)-excerptReach:])
	}
	if runes := []rune(after); len(runes) > excerptReach {
		after = string(runes[:excerptReach]) + "…"
	}
	blanks := strings.NewReplacer("\t", " ", "\r", "")
	lead += printable(blanks.Replace(before))
	return lead + printable(blanks.Replace(after)) + "\n" + strings.Repeat(" ", displayWidth(lead)) + "^"
}
