// Package charset converts between UTF-8, which all text is held in, and the
// encodings that PostgreSQL's clients may ask for.
package charset

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Charset is one of PostgreSQL's encodings.
type Charset struct {
	// Name, ID and MaxLength, the most bytes of a character, are PostgreSQL's.
	Name          string
	ID, MaxLength int

	aliases  string
	encoding encoding.Encoding
}

// The encodings that need no conversion.
var (
	UTF8     = &Charset{"UTF8", 6, 4, "unicode", nil}
	SQLASCII = &Charset{"SQL_ASCII", 0, 1, "", nil}
)

var all = []*Charset{
	SQLASCII, UTF8,
	{"LATIN1", 8, 1, "iso88591", charmap.ISO8859_1}, {"LATIN2", 9, 1, "iso88592", charmap.ISO8859_2},
	{"LATIN3", 10, 1, "iso88593", charmap.ISO8859_3}, {"LATIN4", 11, 1, "iso88594", charmap.ISO8859_4},
	{"LATIN5", 12, 1, "iso88599", charmap.ISO8859_9}, {"LATIN6", 13, 1, "iso885910", charmap.ISO8859_10},
	{"LATIN7", 14, 1, "iso885913", charmap.ISO8859_13}, {"LATIN8", 15, 1, "iso885914", charmap.ISO8859_14},
	{"LATIN9", 16, 1, "iso885915", charmap.ISO8859_15}, {"LATIN10", 17, 1, "iso885916", charmap.ISO8859_16},
	{"ISO_8859_5", 25, 1, "", charmap.ISO8859_5}, {"ISO_8859_6", 26, 1, "", charmap.ISO8859_6},
	{"ISO_8859_7", 27, 1, "", charmap.ISO8859_7}, {"ISO_8859_8", 28, 1, "", charmap.ISO8859_8},
	{"WIN866", 20, 1, "windows866 alt", charmap.CodePage866}, {"WIN874", 21, 1, "windows874", charmap.Windows874},
	{"WIN1250", 29, 1, "windows1250", charmap.Windows1250}, {"WIN1251", 23, 1, "windows1251 win", charmap.Windows1251},
	{"WIN1252", 24, 1, "windows1252", charmap.Windows1252}, {"WIN1253", 30, 1, "windows1253", charmap.Windows1253},
	{"WIN1254", 31, 1, "windows1254", charmap.Windows1254}, {"WIN1255", 32, 1, "windows1255", charmap.Windows1255},
	{"WIN1256", 18, 1, "windows1256", charmap.Windows1256}, {"WIN1257", 33, 1, "windows1257", charmap.Windows1257},
	{"WIN1258", 19, 1, "windows1258 abc tcvn tcvn5712 vscii", charmap.Windows1258},
	{"KOI8R", 22, 1, "koi8", charmap.KOI8R}, {"KOI8U", 34, 1, "", charmap.KOI8U},
	{"EUC_JP", 1, 3, "", japanese.EUCJP}, {"SJIS", 35, 2, "shiftjis mskanji win932 windows932", japanese.ShiftJIS},
	{"EUC_KR", 3, 3, "", korean.EUCKR}, {"UHC", 38, 2, "win949 windows949", korean.EUCKR},
	{"EUC_CN", 2, 3, "", simplifiedchinese.GBK}, {"GBK", 37, 2, "win936 windows936", simplifiedchinese.GBK},
	{"GB18030", 39, 4, "", simplifiedchinese.GB18030}, {"BIG5", 36, 2, "win950 windows950", traditionalchinese.Big5},
	// These are known by name only.
	{"EUC_TW", 4, 4, "", nil}, {"EUC_JIS_2004", 5, 3, "", nil}, {"MULE_INTERNAL", 7, 4, "", nil}, {"JOHAB", 40, 3, "", nil},
	{"SHIFT_JIS_2004", 41, 2, "", nil},
}

// ByName returns nil if there is no such encoding. Only letters and digits count in a name.
func ByName(name string) *Charset {
	clean := func(name string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, name)
	}
	name = clean(name)
	return find(func(c *Charset) bool {
		return clean(c.Name) == name || slices.Contains(strings.Fields(c.aliases), name)
	})
}

// ByID returns nil if there is no such encoding.
func ByID(id int) *Charset { return find(func(c *Charset) bool { return c.ID == id }) }

func find(is func(*Charset) bool) *Charset {
	if i := slices.IndexFunc(all, is); i >= 0 {
		return all[i]
	}
	return nil
}

// Converts reports whether text in the encoding differs from UTF-8.
func (c *Charset) Converts() bool { return c != UTF8 && c != SQLASCII }

// Check fails if the encoding is known by name only.
func (c *Charset) Check() error {
	if c.Converts() && c.encoding == nil {
		return sqlerr.Unsupported("encoding %s", c.Name)
	}
	return nil
}

// isControl reports whether a character is one of the controls that each part of
// ISO 8859 has, and that x/text leaves out of most.
func (c *Charset) isControl(r rune) bool {
	return 0x80 <= r && r < 0xA0 && (strings.HasPrefix(c.Name, "LATIN") || strings.HasPrefix(c.Name, "ISO"))
}

// Decode appends text in the encoding as UTF-8.
func (c *Charset) Decode(dst, text []byte) ([]byte, error) {
	if !c.Converts() {
		return append(dst, text...), nil
	}
	table, ok := c.encoding.(*charmap.Charmap)
	if !ok {
		decoded, err := c.encoding.NewDecoder().Bytes(text)
		if err != nil || strings.ContainsRune(string(decoded), utf8.RuneError) {
			return nil, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "%s"`, c.Name)
		}
		return append(dst, decoded...), nil
	}
	for _, b := range text {
		r := table.DecodeByte(b)
		if c.isControl(rune(b)) {
			r = rune(b)
		} else if r == utf8.RuneError {
			return nil, sqlerr.New(sqlerr.UntranslatableCharacter, `character 0x%02x in encoding "%s" has no equivalent in encoding "UTF8"`, b, c.Name)
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst, nil
}

// Encode appends UTF-8 text in the encoding.
func (c *Charset) Encode(dst, text []byte) ([]byte, error) {
	for _, r := range string(text) {
		var ok bool
		if dst, ok = c.appendRune(dst, r); !ok {
			return nil, sqlerr.New(sqlerr.UntranslatableCharacter, `character %U has no equivalent in encoding "%s"`, r, c.Name)
		}
	}
	return dst, nil
}

// Approximate is Encode for a message, with a question mark for what the encoding lacks.
func (c *Charset) Approximate(text string) string {
	if !c.Converts() {
		return text
	}
	var out []byte
	for _, r := range text {
		var ok bool
		if out, ok = c.appendRune(out, r); !ok {
			out = append(out, '?')
		}
	}
	return string(out)
}

func (c *Charset) appendRune(dst []byte, r rune) ([]byte, bool) {
	if r < utf8.RuneSelf || !c.Converts() {
		return utf8.AppendRune(dst, r), true
	} else if c.isControl(r) {
		return append(dst, byte(r)), true
	}
	if table, ok := c.encoding.(*charmap.Charmap); ok {
		if b, ok := table.EncodeRune(r); ok {
			return append(dst, b), true
		}
		return dst, false
	}
	encoded, err := c.encoding.NewEncoder().Bytes(utf8.AppendRune(nil, r))
	// The tables of EUC_CN and EUC_KR are those of supersets, which use lower bytes too.
	if err != nil || (c.Name == "EUC_CN" || c.Name == "EUC_KR") && slices.Min(encoded) < 0xA1 {
		return dst, false
	}
	return append(dst, encoded...), true
}
