package wire

import (
	"encoding/binary"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

// conversion is a charset's Decode or Encode.
type conversion func(dst, text []byte) ([]byte, error)

// decodeText returns SQL from the client as UTF-8.
func (c *conn) decodeText(text string) (string, error) {
	if encoding := c.session.Encoding(); encoding.Converts() {
		decoded, err := encoding.Decode(nil, []byte(text))
		return string(decoded), err
	}
	return text, checkEncoding(text)
}

// encodeMessage returns a name or a message in the client's encoding, as far as it can.
func (c *conn) encodeMessage(text string) string {
	if c.session == nil {
		return text
	}
	return c.session.Encoding().Approximate(text)
}

func (c *conn) encodeError(e *pgproto3.ErrorResponse) *pgproto3.ErrorResponse {
	for _, text := range []*string{&e.Message, &e.Detail, &e.Hint, &e.Where, &e.SchemaName, &e.TableName, &e.ColumnName, &e.ConstraintName} {
		*text = c.encodeMessage(*text)
	}
	return e
}

// decodeParameters converts those of a Bind to UTF-8, in place.
func (c *conn) decodeParameters(m *pgproto3.Bind) error {
	encoding := c.session.Encoding()
	if !encoding.Converts() {
		return nil
	}
	types, err := c.session.ParameterTypes(m.PreparedStatement)
	for i := 0; i < min(len(types), len(m.Parameters)) && err == nil; i++ {
		if m.Parameters[i] != nil {
			m.Parameters[i], err = convertValue([]byte{}, m.Parameters[i], cellType(types[i], m.ParameterFormatCodes, i), encoding.Decode)
		}
	}
	return err
}

// cellType returns the type by whose binary format a cell is laid out.
func cellType(t *value.Type, formats []int16, i int) *value.Type {
	if len(formats) == 0 || formats[min(i, len(formats)-1)] == 0 {
		return value.Text
	}
	return t
}

// encodeRow converts the body of a DataRow or a CopyData from UTF-8.
func encodeRow(dst, row []byte, result *sql.Result, encoding *charset.Charset) (_ []byte, err error) {
	if copyOut, isCopy := result.CopyOut(); copyOut.Binary {
		return nil, sqlerr.Unsupported("binary COPY in client encoding %s", encoding.Name)
	} else if isCopy {
		return encoding.Encode(dst, row)
	}
	dst, row = append(dst, row[:2]...), row[2:]
	for i, column := range result.Columns() {
		if dst, row, err = convertSized(dst, row, cellType(value.ByOID(value.OID(column.OID)), result.Formats(), i), encoding.Encode); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

var errBinaryValue = sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format")

// convertSized converts a value that follows its length, and returns what is left of data.
func convertSized(dst, data []byte, t *value.Type, convert conversion) (_, rest []byte, err error) {
	if len(data) < 4 || int(int32(binary.BigEndian.Uint32(data))) > len(data)-4 {
		return nil, nil, errBinaryValue
	}
	size := int(int32(binary.BigEndian.Uint32(data)))
	if dst, data = append(dst, data[:4]...), data[4:]; size < 0 {
		return dst, data, nil
	}
	start := len(dst)
	if dst, err = convertValue(dst, data[:size], t, convert); err != nil {
		return nil, nil, err
	}
	binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return dst, data[size:], nil
}

// convertValue converts the text inside a value in binary format.
func convertValue(dst, data []byte, t *value.Type, convert conversion) (_ []byte, err error) {
	switch {
	case t == nil:
		return nil, errBinaryValue
	case t.Category == value.CategoryString, t == value.JSON, t == value.JSONB, t == value.Term, t == value.NodeTree, t == value.Unknown:
		return convert(dst, data)
	case !t.IsArray() && !t.IsRecord() || len(data) < 4:
		return append(dst, data...), nil
	}
	header := int64(4) // a record's number of fields
	if t.IsArray() {
		header = 12 + 8*int64(binary.BigEndian.Uint32(data))
	}
	if header > int64(len(data)) {
		return nil, errBinaryValue
	}
	for dst, data = append(dst, data[:header]...), data[header:]; len(data) > 0 && err == nil; {
		part := t.Elem
		if t.IsRecord() && len(data) >= 4 {
			part, dst, data = value.ByOID(value.OID(binary.BigEndian.Uint32(data))), append(dst, data[:4]...), data[4:]
		}
		dst, data, err = convertSized(dst, data, part, convert)
	}
	return dst, err
}
