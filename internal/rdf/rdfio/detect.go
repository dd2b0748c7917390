package rdfio

import (
	"bytes"
	"regexp"

	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

var (
	htmlStart = regexp.MustCompile(`(?is)^\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*` +
		`(?:<!doctype\s+html|<html\s|<(?:html|head|body|title|h1)>.*</(?:html|head|body|title|h1|script|style)>)`)
	xmlStart  = regexp.MustCompile(`^\s*(?:<\?xml|<!DOCTYPE\s|<!--|<[\pL_][\pL\pN_.-]*(?::[\pL\pN_.-]+)?\s+[\pL\pN_.:-]+\s*=\s*["'])`)
	jsonStart = regexp.MustCompile(`^\s*(?:(?:\[\s*)*\{\s*"|\[\s*\{|\{\s*\}\s*$|\[\s*\]\s*$)`)
	directive = regexp.MustCompile(`(?i)(?:^|[\r\n])\s*(?:@prefix|@base|prefix\s|base\s*<)`)
)

func isHDT(head []byte) bool { return bytes.HasPrefix(head, []byte("$HDT")) }

// foreignBinary names the files that are most often taken for RDF, or returns "".
func foreignBinary(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return "a zip archive; unpack it and load the files in it"
	case bytes.HasPrefix(head, []byte("7z\xbc\xaf")):
		return "a 7z archive; unpack it and load the files in it"
	case len(head) > 265 && (string(head[257:263]) == "ustar\x00" || string(head[257:265]) == "ustar  \x00"):
		return "a tar archive; unpack it and load the files in it"
	case bytes.HasPrefix(head, []byte("%PDF-")):
		return "a PDF document, not RDF"
	case bytes.HasPrefix(head, []byte("version https://git-lfs")):
		return "a Git LFS pointer, not the data; run git lfs pull"
	}
	return ""
}

func (d *document) refuseHTML() error {
	if htmlStart.Match(d.head) {
		return &Error{File: d.name, Line: 1, Column: 1,
			Cause: "this is an HTML page, not RDF; a failed download may have saved an error page"}
	}
	return nil
}

// chooseFormat goes by the user's word, then the name, then the content.
func (d *document) chooseFormat(given Format) (Format, error) {
	if err := d.refuseHTML(); err != nil {
		return 0, err
	}
	named, sure := formatOfName(d.name)
	if given != 0 {
		named, sure = given, true
	}
	switch marked := d.markedFormat(); {
	case sure && marked != named && marked >= RDFXML && bytes.ContainsAny(d.head, `"'$`):
		// Parsing would only give a confusing error, or if lenient, skip everything.
		return 0, &Error{File: d.name, Line: 1, Column: 1, Cause: "this is not " + formats[named].title + d.formatHint(named)}
	case sure:
		return named, nil
	case marked != 0:
		return marked, nil
	}
	if first := bytes.TrimSpace(d.head); named == JSONLD && len(first) > 0 && (first[0] == '{' || first[0] == '[') {
		return JSONLD, nil
	}
	return d.lineFormat(), nil
}

// markedFormat returns the format if the content shows it beyond doubt.
func (d *document) markedFormat() Format {
	switch {
	case isHDT(d.head):
		return HDT
	case xmlStart.Match(d.head):
		return RDFXML
	case jsonStart.Match(d.head):
		return JSONLD
	case directive.Match(d.head):
		return TriG
	}
	return 0
}

// lineFormat chooses between N-Quads and TriG, which include N-Triples and
// Turtle. N-Quads is faster, and lenient reading loses less with it, so it wins
// unless the head has lines that only TriG can read.
func (d *document) lineFormat() Format {
	lines := d.head
	if !d.whole {
		lines = lines[:bytes.LastIndexAny(lines, "\r\n")+1]
	}
	quads, faults := tryFormat(NQuads, lines)
	if quads == 0 {
		return TriG
	}
	if faults > 0 {
		if _, asTriG := tryFormat(TriG, lines); asTriG < faults {
			return TriG
		}
	}
	return NQuads
}

// tryFormat counts what a lenient reading of text gives.
func tryFormat(format Format, text []byte) (statements, faults int) {
	config := &parse.Config{
		Base: "about:blank", MaxTermBytes: headBytes, Lenient: true,
		Problem: func(Problem) { faults++ },
		Prefix:  func(string, string) {},
	}
	count := func(batch []KeyQuad) error {
		statements += len(batch)
		return nil
	}
	if parseAs(format, bytes.NewReader(text), config, []parse.Sink{count}) != nil {
		faults++
	}
	return statements, faults
}

// formatHint is what to add to an error when the content is plainly not in the
// format that it was read as.
func (d *document) formatHint(used Format) string {
	marked := d.markedFormat()
	if marked == TriG && used != TriG {
		marked = Turtle
	}
	if marked == 0 || marked == used {
		return ""
	}
	return "; the content looks like " + formats[marked].title + ": if so, use --format " + marked.String()
}
