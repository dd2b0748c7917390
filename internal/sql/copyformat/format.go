// Package copyformat writes and reads rows in the text, CSV and binary formats of COPY.
package copyformat

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

// The framing of the binary format, whose rows are laid out like DataRow messages.
const (
	BinaryHeader  = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	BinaryTrailer = "\xff\xff"
)

// Format is the meaning of a COPY statement's options.
type Format struct {
	Binary, Header bool

	csv                      bool
	delimiter, quote, escape byte
	null                     string
	alwaysQuote              []bool // by column
	special                  [256]bool

	// The rest is for input.
	input, matchHeader    bool
	columns               []string
	neverNull, alwaysNull []bool
	encoding              *charset.Charset
}

// escapeLetters follow a backslash for the characters from backspace on.
const escapeLetters = "btnvfr"

// New interprets the options of a COPY TO of the named columns.
func New(list []syntax.Option, columns []string) (*Format, error) {
	return interpret(list, columns, false)
}

// NewInput is New for COPY FROM.
func NewInput(list []syntax.Option, columns []string) (*Format, error) {
	return interpret(list, columns, true)
}

func interpret(list []syntax.Option, columns []string, input bool) (*Format, error) {
	options := map[string]syntax.Option{}
	for _, o := range list {
		if _, repeated := options[o.Name]; repeated {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(o.Pos())
		}
		options[o.Name] = o
	}
	f := &Format{delimiter: '\t', null: `\N`, quote: '"', input: input, columns: columns}
	for _, flags := range []*[]bool{&f.alwaysQuote, &f.neverNull, &f.alwaysNull} {
		*flags = make([]bool, len(columns))
	}
	if o, given := options["format"]; given {
		switch o.Value {
		case "text":
		case "csv":
			f.csv, f.delimiter, f.null = true, ',', ""
		case "binary":
			f.Binary = true
		default:
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, o.Value).
				WithHint("COPY TO writes text, csv and binary. The dump command writes RDF.").At(o.Pos())
		}
	}
	for _, o := range list {
		if err := f.set(o, columns); err != nil {
			return nil, err
		}
	}
	if f.escape == 0 {
		f.escape = f.quote
	}
	special := "\\\b\f\n\r\t\v"
	if f.csv {
		special = "\n\r" + string([]byte{f.quote})
	}
	for _, c := range append([]byte(special), f.delimiter) {
		f.special[c] = true
	}
	return f, f.check()
}

func (f *Format) set(o syntax.Option, columns []string) (err error) {
	switch o.Name {
	case "delimiter", "null":
		if f.Binary {
			return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(o.Name))
		}
	case "quote", "escape", "force_quote", "force_null", "force_not_null":
		if !f.csv {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s available only in CSV mode", strings.ReplaceAll(o.Name, "_", " "))
		}
	}
	switch o.Name {
	case "format":
	case "delimiter":
		f.delimiter, err = oneByte(o)
	case "quote":
		f.quote, err = oneByte(o)
	case "escape":
		f.escape, err = oneByte(o)
	case "null":
		f.null = o.Value
	case "header":
		header, ok := settings.ParseBool(o.Value)
		if f.matchHeader = f.input && o.Value == "match"; f.matchHeader {
			header = true
		} else if o.HasValue && !ok {
			return sqlerr.New(sqlerr.SyntaxError, "header requires a Boolean value")
		}
		f.Header = header || !o.HasValue
	case "encoding":
		_, err = settings.Defaults().With("client_encoding", o.Value)
		f.encoding = charset.ByName(o.Value)
	case "freeze": // every commit is visible to all who come after it
		if !f.input {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY freeze only available using COPY FROM")
		}
	case "force_quote":
		if f.input {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY force quote only available using COPY TO")
		}
		return mark(f.alwaysQuote, o, columns)
	case "force_null", "force_not_null":
		if !f.input {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s only available using COPY FROM", strings.ReplaceAll(o.Name, "_", " "))
		} else if o.Name == "force_null" {
			return mark(f.alwaysNull, o, columns)
		}
		return mark(f.neverNull, o, columns)
	default:
		return sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, o.Name).At(o.Pos())
	}
	return err
}

// mark sets the flags of the columns that an option lists.
func mark(flags []bool, o syntax.Option, columns []string) error {
	for i, name := range columns {
		flags[i] = o.Value == "*" || slices.Contains(o.List, name)
	}
	for _, name := range o.List {
		if !slices.Contains(columns, name) {
			return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
		}
	}
	return nil
}

func oneByte(o syntax.Option) (byte, error) {
	if len(o.Value) != 1 {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s must be a single one-byte character", o.Name)
	}
	return o.Value[0], nil
}

// check refuses the options under which the output could not be read back.
func (f *Format) check() error {
	switch {
	case f.Binary && f.Header:
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot specify HEADER in BINARY mode")
	case f.delimiter == '\n' || f.delimiter == '\r':
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter cannot be newline or carriage return")
	case strings.ContainsAny(f.null, "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY null representation cannot use newline or carriage return")
	case !f.csv && strings.IndexByte(`\.abcdefghijklmnopqrstuvwxyz0123456789`, f.delimiter) >= 0:
		return sqlerr.New(sqlerr.InvalidParameterValue, `COPY delimiter cannot be "%c"`, f.delimiter)
	case f.csv && f.delimiter == f.quote:
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	case strings.IndexByte(f.null, f.delimiter) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter must not appear in the NULL specification")
	case f.csv && strings.IndexByte(f.null, f.quote) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "CSV quote character must not appear in the NULL specification")
	}
	return nil
}

// AppendHeader appends the line of column names.
func (f *Format) AppendHeader(dst []byte, columns []string) []byte {
	for i, name := range columns {
		dst = f.appendQuoted(f.separate(dst, i), []byte(name), false)
	}
	return append(dst, '\n')
}

// AppendCell appends one column of a line, which the caller ends with "\n".
func (f *Format) AppendCell(dst []byte, column int, text []byte, null bool) []byte {
	dst = f.separate(dst, column)
	if null {
		return append(dst, f.null...)
	}
	return f.appendQuoted(dst, text, f.alwaysQuote[column])
}

func (f *Format) separate(dst []byte, column int) []byte {
	if column > 0 {
		return append(dst, f.delimiter)
	}
	return dst
}

func (f *Format) appendQuoted(dst, text []byte, always bool) []byte {
	plain := !slices.ContainsFunc(text, func(c byte) bool { return f.special[c] })
	if f.csv {
		endMarker := len(f.alwaysQuote) == 1 && bytes.Equal(text, []byte(`\.`))
		plain = plain && !always && !endMarker && string(text) != f.null
	}
	switch {
	case plain:
		return append(dst, text...)
	case f.csv:
		dst = append(dst, f.quote)
		for _, c := range text {
			if c == f.quote || c == f.escape {
				dst = append(dst, f.escape)
			}
			dst = append(dst, c)
		}
		return append(dst, f.quote)
	}
	for _, c := range text {
		if f.special[c] {
			dst = append(dst, '\\')
			if '\b' <= c && c <= '\r' {
				c = escapeLetters[c-'\b']
			}
		}
		dst = append(dst, c)
	}
	return dst
}
