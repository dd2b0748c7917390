package value

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// RowType returns the type of a relation's rows: a record with the relation's name,
// and its qualified name as the SQLName.
func RowType(name, qualified string, fields []Field) *Type {
	t := RecordOf(fields)
	t.Name, t.SQLName, t.Array.Name, t.Array.SQLName = name, qualified, "_"+name, qualified+"[]"
	return t
}

// IsRowType reports whether RowType made t.
func (t *Type) IsRowType() bool { return t.IsRecord() && t.SQLName != Record.SQLName }

func parseRecord(text string, t *Type, f *Format) (Value, error) {
	if !t.IsRowType() {
		return Null, errRecordInput()
	}
	rest, ok := strings.CutPrefix(strings.TrimLeft(text, space), "(")
	fields := make([]Value, len(t.Fields))
	for i := 0; ok && i < len(fields); i++ {
		if i > 0 {
			if rest, ok = strings.CutPrefix(rest, ","); !ok {
				break
			}
		}
		if strings.IndexAny(rest, ",)") == 0 {
			continue
		}
		var field string
		if field, rest, ok = cutField(rest); ok {
			var err error
			if fields[i], err = ParseText(field, t.Fields[i].Type, f); err != nil {
				return Null, err
			}
		}
	}
	if !ok || strings.TrimRight(rest, space) != ")" {
		return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed record literal: "%s"`, text)
	}
	return NewRecord(t, fields), nil
}

// cutField reads up to the comma or parenthesis that ends a field.
func cutField(s string) (field, rest string, ok bool) {
	var text []byte
	for quoted := false; s != ""; s = s[1:] {
		switch c := s[0]; {
		case c == '\\' && len(s) > 1, quoted && strings.HasPrefix(s, `""`):
			s = s[1:]
			text = append(text, s[0])
		case c == '"':
			quoted = !quoted
		case !quoted && (c == ',' || c == ')'):
			return string(text), s, true
		default:
			text = append(text, c)
		}
	}
	return "", "", false
}
