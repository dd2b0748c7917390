package wire_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/wire"
)

const (
	copyIn = "COPY quads FROM STDIN (FORMAT ntriples)"
	ceres  = "<urn:ceres> <urn:name> \"Ceres\" .\n"
)

func data(text string) *pgproto3.CopyData { return &pgproto3.CopyData{Data: []byte(text)} }

func TestCopyIn(t *testing.T) {
	c := serve(t, wire.Config{MaxMessageSize: 1000}).connect()
	var many strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&many, "<urn:asteroid:%d> <urn:orbits> <urn:sun> .\n", i)
	}
	c.query(copyIn + "; " + copyIn).want("CopyInResponse")
	c.send(data(ceres[:9]), data(""), &pgproto3.Flush{}, data(ceres[9:]), &pgproto3.CopyDone{}).want("COPY 1", "CopyInResponse")
	c.send(data(many.String()), &pgproto3.CopyDone{}).want("COPY 3000", "Ready I")
	c.wantValue(countCeres, "1")
}

// psql sends the line that ends a script's inline data.
func TestCopyInWithEndMarker(t *testing.T) {
	c := connect(t)
	for format, text := range map[string]string{
		"ntriples": ceres,
		"nquads":   ceres,
		"turtle":   "<urn:ceres> <urn:name> 'Ceres' .\n",
		"trig":     "{ <urn:ceres> <urn:name> 'Ceres' }\r\n",
		"jsonld":   `{"@id": "urn:ceres", "urn:name": "Ceres"}` + "\n",
		"rdfxml":   `<r:Description xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:u="urn:" r:about="urn:ceres" u:name="Ceres"/>` + "\n",
	} {
		for _, end := range [][]string{{"\\.\n"}, {"\\.\r\n"}, {"\\."}, {"\\", ".", "\n"}} {
			c.query("BEGIN; COPY quads FROM STDIN (FORMAT "+format+")").want("BEGIN", "CopyInResponse")
			c.send(data(text))
			for _, piece := range end {
				c.send(data(piece))
			}
			c.send(&pgproto3.CopyDone{}).want("COPY 1", "Ready T")
			c.query("ROLLBACK").want("ROLLBACK", "Ready I")
		}
	}
	for text, outcome := range map[string]string{"\\.\n": "COPY 0", ceres + "\\.\n" + ceres: "ERROR 22P04", ceres + " \\.\n": "ERROR 22P04"} {
		c.query(copyIn).want("CopyInResponse")
		c.send(data(text), &pgproto3.CopyDone{}).want(outcome, "Ready I")
	}
}

func TestCopyInExtended(t *testing.T) {
	c := connect(t)
	c.extended(copyIn).sync().want(parsed, bound, "CopyInResponse")
	c.send(data(ceres), &pgproto3.CopyDone{}).sync().want("COPY 1", "Ready I")
	c.wantValue(countCeres, "1")

	c.extended(copyIn).sync().want(parsed, bound, "CopyInResponse")
	c.send(data("broken\n"), &pgproto3.CopyDone{}).sync().want("ERROR 22P04", "Ready I")
	c.wantValue("SELECT 1", "1")
}

func TestFailedCopyLoadsNothing(t *testing.T) {
	f := serve(t, wire.Config{})
	c := f.connect()
	c.query(copyIn).want("CopyInResponse")
	c.send(data(ceres), &pgproto3.CopyFail{Message: "changed my mind"}).want("ERROR 57014", "Ready I")
	if !strings.Contains(c.failure.Message, "changed my mind") {
		t.Error(c.failure.Message)
	}

	c.query(copyIn).want("CopyInResponse")
	c.send(data(ceres + "broken\n"))
	for range 40 {
		c.send(data(strings.Repeat(ceres, 5000)))
	}
	c.send(&pgproto3.CopyDone{}).want("ERROR 22P04", "Ready I")

	// Whole statements have arrived, yet the end of the connection is not the end of the data.
	lost := f.connect()
	lost.query(copyIn).want("CopyInResponse")
	lost.send(data(ceres)).conn.Close()
	f.awaitGone(lost)

	confused := f.connect()
	confused.query(copyIn).want("CopyInResponse")
	confused.send(data(ceres)).query("SELECT 1").want("ERROR 08P01", "FATAL 08P01", "closed")

	c.wantValue(countCeres, "0")
}

func TestCopyOut(t *testing.T) {
	c := connect(t)
	const query = "COPY (SELECT 1::int2 AS a, E'x,\\ty' AS b, NULL AS c) TO STDOUT"
	c.query(query).want("CopyOut 0 [0 0 0]", "Data 1\tx,\\ty\t\\N\n", "CopyDone", "COPY 1", "Ready I")
	c.extended(query+" (FORMAT csv, HEADER)").sync().
		want(parsed, bound, "CopyOut 0 [0 0 0]", "Data a,b,c\n", "Data 1,\"x,\ty\",\n", "CopyDone", "COPY 1", "Ready I")

	// Readers such as DuckDB's expect the header and the first row in one message.
	c.query(query+" (FORMAT binary)").want("CopyOut 1 [1 1 1]",
		"Data PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00"+"\x00\x03\x00\x00\x00\x02\x00\x01\x00\x00\x00\x04x,\ty\xff\xff\xff\xff",
		"Data \xff\xff", "CopyDone", "COPY 1", "Ready I")
}
