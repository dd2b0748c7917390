package rdfio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/transform"
)

// undecodable is what decoders write for input that they cannot decode. Unlike
// U+FFFD it is not UTF-8, so the parser stops there and gives the line.
const undecodable = 0xFF

// byteOrderMarks has the longer marks first: UTF-32LE's starts with UTF-16LE's.
var byteOrderMarks = []struct{ mark, encoding string }{
	{"\xff\xfe\x00\x00", "UTF-32LE"},
	{"\x00\x00\xfe\xff", "UTF-32BE"},
	{"\xef\xbb\xbf", "UTF-8"},
	{"\xff\xfe", "UTF-16LE"},
	{"\xfe\xff", "UTF-16BE"},
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']`)

// detectEncoding returns the encoding of the text that starts with head, and
// the length of its byte-order mark. What the bytes prove comes first, then
// the user's word, then the XML declaration's.
func detectEncoding(head []byte, given string) (encoding string, mark int) {
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			return bom.encoding, len(bom.mark)
		}
	}
	// Documents start with ASCII, so the zero bytes show the width and order.
	if len(head) >= 4 {
		switch [4]bool{head[0] == 0, head[1] == 0, head[2] == 0, head[3] == 0} {
		case [4]bool{false, true, true, true}:
			return "UTF-32LE", 0
		case [4]bool{true, true, true, false}:
			return "UTF-32BE", 0
		case [4]bool{false, true, false, true}:
			return "UTF-16LE", 0
		case [4]bool{true, false, true, false}:
			return "UTF-16BE", 0
		}
	}
	if given != "" {
		return given, 0
	}
	// A declaration that reads as ASCII is wrong to claim UTF-16, as those that
	// .NET writes to strings do.
	if m := xmlDeclaration.FindSubmatch(head); m != nil && !strings.HasPrefix(plainName(string(m[1])), "utf") {
		return string(m[1]), 0
	}
	return "UTF-8", 0
}

// encodingAliases has the common names that neither IANA nor the web lists.
var encodingAliases = map[string]string{
	"macroman": "macintosh", "cp932": "shift_jis", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
}

func plainName(encoding string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(encoding))
}

// lookUpEncoding returns a decoder to UTF-8, which is nil for UTF-8 itself.
func lookUpEncoding(name string) (transform.Transformer, error) {
	switch plainName(name) {
	case "utf8", "utf8sig":
		return nil, nil
	case "utf16", "utf16le":
		return wideDecoder{width: 2, order: binary.LittleEndian}, nil
	case "utf16be":
		return wideDecoder{width: 2, order: binary.BigEndian}, nil
	case "utf32", "utf32le":
		return wideDecoder{width: 4, order: binary.LittleEndian}, nil
	case "utf32be":
		return wideDecoder{width: 4, order: binary.BigEndian}, nil
	}
	name = cmp.Or(encodingAliases[plainName(name)], name)
	for _, spelling := range []string{name, plainName(name)} {
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return legacyDecoder{e.NewDecoder()}, nil
		}
		if e, err := htmlindex.Get(spelling); err == nil {
			return legacyDecoder{e.NewDecoder()}, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q; names look like utf-16, iso-8859-1, windows-1252 or shift_jis", name)
}

// legacyDecoder marks where a decoder of x/text gave up.
type legacyDecoder struct{ transform.Transformer }

func (d legacyDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	nDst, nSrc, err = d.Transformer.Transform(dst, src, atEOF)
	for rest := dst[:nDst]; ; {
		i := bytes.Index(rest, []byte(string(utf8.RuneError)))
		if i < 0 {
			return nDst, nSrc, err
		}
		rest[i] = undecodable
		rest = rest[i+1:]
	}
}

// wideDecoder decodes UTF-16 or UTF-32. With the decoders of x/text, damage
// could not be told from a U+FFFD in the text.
type wideDecoder struct {
	transform.NopResetter
	width int
	order binary.ByteOrder
}

func (d wideDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		if len(src)-nSrc < 4 && !atEOF {
			return nDst, nSrc, transform.ErrShortSrc
		}
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		r, size := d.decode(src[nSrc:])
		nSrc += size
		if utf8.ValidRune(r) {
			nDst += utf8.EncodeRune(dst[nDst:], r)
		} else {
			dst[nDst] = undecodable
			nDst++
		}
	}
	return nDst, nSrc, nil
}

func (d wideDecoder) decode(src []byte) (r rune, size int) {
	switch {
	case len(src) < d.width:
		return -1, len(src)
	case d.width == 4:
		return rune(d.order.Uint32(src)), 4
	}
	r = rune(d.order.Uint16(src))
	if utf16.IsSurrogate(r) && len(src) >= 4 {
		if pair := utf16.DecodeRune(r, rune(d.order.Uint16(src[2:]))); pair != utf8.RuneError {
			return pair, 4
		}
	}
	return r, 2
}
