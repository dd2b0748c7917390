package function

import (
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

func init() {
	Define("convert_from(bytea, name) text stable", try2(decodeFrom))
	Define("convert_to(text, name) bytea stable", try2(encodeTo))
	Define("convert(bytea, name, name) bytea stable", try3(func(encoded, from, to string) (string, error) {
		text, err := decodeFrom(encoded, from)
		if err != nil {
			return "", err
		}
		return encodeTo(text, to)
	}))
	Define("length(bytea, name) int4 stable", try2(func(encoded, from string) (int, error) {
		text, err := decodeFrom(encoded, from)
		return utf8.RuneCountInString(text), err
	}))
	Define("pg_encoding_to_char(int4) name stable", fn1(func(id int) string {
		if c := charset.ByID(id); c != nil {
			return c.Name
		}
		return ""
	}))
	Define("pg_char_to_encoding(name) int4 stable", fn1(func(name string) int {
		if c := charset.ByName(name); c != nil {
			return c.ID
		}
		return -1
	}))
	Define("pg_encoding_max_length(int4) int4", fn1(func(id int) value.Value {
		if c := charset.ByID(id); c != nil {
			return box(c.MaxLength)
		}
		return value.Null
	}))
}

func charsetNamed(name string) (*charset.Charset, error) {
	if c := charset.ByName(name); c != nil {
		return c, c.Check()
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid encoding name "%s"`, name)
}

func decodeFrom(encoded, name string) (string, error) {
	c, err := charsetNamed(name)
	if err != nil {
		return "", err
	}
	text, err := c.Decode(nil, []byte(encoded))
	if err != nil {
		return "", err
	}
	return string(text), value.CheckEncoding(string(text))
}

func encodeTo(text, name string) (string, error) {
	c, err := charsetNamed(name)
	if err != nil {
		return "", err
	}
	encoded, err := c.Encode(nil, []byte(text))
	return string(encoded), err
}
