package wire

import (
	"encoding/binary"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// sendColumns writes a RowDescription. No formats means all text.
func (c *conn) sendColumns(columns []sql.Column, formats []int16) {
	start := c.out.begin('T')
	buf := binary.BigEndian.AppendUint16(c.out.buf, uint16(len(columns)))
	for i := range columns {
		column := &columns[i]
		buf = append(buf, c.encodeMessage(column.Name)...)
		buf = append(buf, 0, 0, 0, 0, 0, 0, 0) // the name's end, and no source table or column
		buf = binary.BigEndian.AppendUint32(buf, column.OID)
		buf = binary.BigEndian.AppendUint16(buf, uint16(column.Size))
		buf = binary.BigEndian.AppendUint32(buf, uint32(column.Modifier))
		var format int16
		if formats != nil {
			format = formats[i]
		}
		buf = binary.BigEndian.AppendUint16(buf, uint16(format))
	}
	c.out.buf = buf
	c.out.end(start)
}

// sendResult streams a result's rows, closes it, and says how it ended.
func (c *conn) sendResult(result *sql.Result) error {
	kind := byte('D')
	copyOut, isCopy := result.CopyOut()
	if isCopy {
		kind = 'd'
		c.sendCopyOutResponse(copyOut)
	}
	sendErr := c.sendRows(kind, result)
	if err := result.Close(); err != nil {
		return err
	}
	if sendErr != nil {
		return sendErr
	}
	if isCopy {
		c.out.send(&pgproto3.CopyDone{})
	}
	switch {
	case result.Suspended():
		c.out.send(&pgproto3.PortalSuspended{})
	case result.Empty():
		c.out.send(&pgproto3.EmptyQueryResponse{})
	default:
		start := c.out.begin('C')
		c.out.buf = append(result.AppendTag(c.out.buf), 0)
		c.out.end(start)
	}
	return nil
}

func (c *conn) sendRows(kind byte, result *sql.Result) error {
	out := &c.out
	var row []byte
	for result.Next() {
		start := out.begin(kind)
		buf, err := result.AppendRow(out.buf)
		if encoding := c.session.Encoding(); err == nil && encoding.Converts() {
			row = append(row[:0], buf[len(out.buf):]...)
			buf, err = encodeRow(buf[:len(out.buf)], row, result, encoding)
		}
		if err == nil && len(buf)-start > protocolMaxMessage {
			err = sqlerr.New(sqlerr.ProgramLimitExceeded, "a row exceeds the protocol's limit of 1 GiB")
		}
		if err != nil {
			out.buf = out.buf[:start]
			return err
		}
		out.buf = buf
		out.end(start)
		if err := out.flushIfFull(); err != nil {
			c.cancel() // nobody will hear of a commit, so make none
			return err
		}
	}
	return nil
}

// notice is called between rows, never while one is being appended.
func (c *conn) notice(severity, code, message string) {
	c.out.send(&pgproto3.NoticeResponse{Severity: severity, SeverityUnlocalized: severity, Code: code, Message: c.encodeMessage(protocolText(message))})
}
