package wire

import (
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sql"
)

func (c *conn) parse(body []byte) (err error) {
	var message pgproto3.Parse
	if message.Decode(body) != nil {
		return errMalformed("Parse")
	}
	if c.text, err = c.decodeText(message.Query); err != nil {
		return err
	}
	if err := c.session.Prepare(message.Name, c.text, message.ParameterOIDs); err != nil {
		return err
	}
	c.out.send(&pgproto3.ParseComplete{})
	return nil
}

func (c *conn) bind(body []byte) error {
	var m pgproto3.Bind
	if m.Decode(body) != nil {
		return errMalformed("Bind")
	}
	if err := c.decodeParameters(&m); err != nil {
		return err
	}
	if err := c.session.Bind(m.DestinationPortal, m.PreparedStatement, m.ParameterFormatCodes, m.Parameters, m.ResultFormatCodes); err != nil {
		return err
	}
	c.out.send(&pgproto3.BindComplete{})
	return nil
}

func (c *conn) describe(body []byte) (err error) {
	var message pgproto3.Describe
	if message.Decode(body) != nil {
		return errMalformed("Describe")
	}
	var (
		parameters []uint32
		columns    []sql.Column
		formats    []int16
	)
	switch message.ObjectType {
	case 'S':
		if parameters, columns, err = c.session.DescribeStatement(message.Name); err == nil {
			c.out.send(&pgproto3.ParameterDescription{ParameterOIDs: parameters})
		}
	case 'P':
		columns, formats, err = c.session.DescribePortal(message.Name)
	default:
		err = errMalformed("Describe")
	}
	switch {
	case err != nil:
	case columns == nil:
		c.out.send(&pgproto3.NoData{})
	default:
		c.sendColumns(columns, formats)
	}
	return err
}

func (c *conn) execute(body []byte) error {
	var message pgproto3.Execute
	if message.Decode(body) != nil {
		return errMalformed("Execute")
	}
	// The limit is signed, and a negative one is none.
	result, err := c.session.Execute(c.ctx, message.Portal, max(int(int32(message.MaxRows)), 0))
	if err != nil {
		return err
	}
	return c.sendResult(result)
}

func (c *conn) closeObject(body []byte) error {
	var message pgproto3.Close
	switch err := message.Decode(body); {
	case err == nil && message.ObjectType == 'S':
		c.session.CloseStatement(message.Name)
	case err == nil && message.ObjectType == 'P':
		c.session.ClosePortal(message.Name)
	default:
		return errMalformed("Close")
	}
	c.out.send(&pgproto3.CloseComplete{})
	return nil
}

func (c *conn) sync() error {
	c.skipping = false
	if err := c.session.Sync(); err != nil {
		c.sendError(err)
	}
	return c.ready()
}
