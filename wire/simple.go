package wire

import (
	"bytes"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// query runs the statements of a Query message, stopping at the first error.
func (c *conn) query(body []byte) (err error) {
	if bytes.IndexByte(body, 0) != len(body)-1 || len(body) == 0 {
		return errMalformed("Query")
	}
	if c.text, err = c.decodeText(string(body[:len(body)-1])); err != nil {
		return err
	}
	script, err := c.session.Script(c.text)
	if err != nil {
		return err
	}
	if script.Empty() {
		c.out.send(&pgproto3.EmptyQueryResponse{})
		return nil
	}
	for {
		result, err := script.Next(c.ctx)
		if result == nil || err != nil {
			return err
		}
		if columns := result.Columns(); columns != nil {
			c.sendColumns(columns, result.Formats())
		}
		if err := c.sendResult(result); err != nil {
			return err
		}
	}
}

func (c *conn) functionCall([]byte) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "the function call protocol is not supported; call the function with SELECT")
}
