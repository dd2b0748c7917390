package wire_test

import (
	"io"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/wire"
)

func TestErrorDropsMessagesUntilSync(t *testing.T) {
	c := connect(t)
	c.extended(addCeres).extended("SELECT * FROM comets").extended("SELECT 1").query("SELECT 2")
	// The error arrives without a Sync or Flush to push it.
	c.want(parsed, bound, "Row 1", "SELECT 1", "ERROR 42P01")
	c.sync().want("Ready I")
	c.wantValue(countCeres, "0")
}

func TestEmptyQuery(t *testing.T) {
	c := connect(t)
	for _, text := range []string{"", " ; ;", "-- ping", "/* a /* nested */ comment */"} {
		c.query(text).want("EmptyQueryResponse", "Ready I")
		c.send(&pgproto3.Parse{Query: text}, &pgproto3.Bind{}, &pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}).sync()
		c.want(parsed, bound, "NoData", "EmptyQueryResponse", "Ready I")
	}
}

func TestWarningComesOnceForEachStatement(t *testing.T) {
	c := connect(t)
	const text = `SELECT FROM sparql('SELECT ?n { VALUES ?n { "1" "2" } FILTER(?n > 0) }') WHERE random() < 2`
	c.send(&pgproto3.Parse{Query: text})
	for range 2 {
		c.send(&pgproto3.Bind{}, &pgproto3.Execute{})
	}
	c.sync()
	c.want(parsed, bound, "WARNING 01000", "SELECT 0", bound, "WARNING 01000", "SELECT 0", "Ready I")
}

func TestErrorsHaveTheirOwnCodes(t *testing.T) {
	c := connect(t)
	for text, code := range map[string]string{
		"SELECT * FROM comets":              "42P01",
		"SELECT comet FROM quads":           "42703",
		"SELECT comet(1)":                   "42883",
		"SELECT FROM WHERE":                 "42601",
		"SELECT * FROM sparql('SELECT ?x')": "42601",
		"SELECT 'x'::integer":               "22P02",
		"SELECT 'caf\xe9'":                  "22021",
		"SET comet = 1":                     "42704",
		"CREATE EXTENSION hstore":           "0A000",
		"FETCH comet":                       "34000",
	} {
		c.query(text).want("ERROR "+code, "Ready I")
	}
	c.send(&pgproto3.Bind{PreparedStatement: "comet"}).sync().want("ERROR 26000", "Ready I")
	c.send(&pgproto3.Execute{Portal: "comet"}).sync().want("ERROR 34000", "Ready I")
	c.send(&pgproto3.FunctionCall{Function: 1}).want("ERROR 0A000", "Ready I")
}

func TestErrorPositionCountsCharacters(t *testing.T) {
	c := connect(t)
	const text = "SELECT '地球', comet"
	c.query(text).want("ERROR 42703", "Ready I")
	simple := c.failure.Position
	c.extended(text).sync().want("ERROR 42703", "Ready I")
	if simple != 14 || c.failure.Position != 14 {
		t.Errorf("positions %d and %d, want 14", simple, c.failure.Position)
	}
}

func TestDescribe(t *testing.T) {
	c := connect(t)
	statement, portal := &pgproto3.Describe{ObjectType: 'S'}, &pgproto3.Describe{ObjectType: 'P'}
	c.send(&pgproto3.Parse{Query: "SELECT * FROM sparql('SELECT ?n ?r { [] sol:name ?x ; sol:position ?n ; sol:radiusKm ?r }', x => $1)"},
		statement, &pgproto3.Bind{Parameters: [][]byte{[]byte("Mars")}, ResultFormatCodes: []int16{1, 0}}, portal).sync()
	c.want(parsed, "Parameters [25]", "Columns n:20 r:1700", bound, "Columns n:20b r:1700", "Ready I")

	c.send(&pgproto3.Parse{Query: "SET search_path = public"}, statement, &pgproto3.Bind{}, portal).sync()
	c.want(parsed, "Parameters []", "NoData", bound, "NoData", "Ready I")

	// Describing runs nothing.
	c.send(&pgproto3.Parse{Query: addCeres}, statement).sync().want(parsed, "Parameters []", "Columns n:20", "Ready I")
	c.wantValue(countCeres, "0")
}

func TestParameterTypes(t *testing.T) {
	c := connect(t)
	c.send(&pgproto3.Parse{Query: "SELECT $1 AS a, $2 + 1::int8 AS b, $3 < now() AS c LIMIT $4", ParameterOIDs: []uint32{21, 0}},
		&pgproto3.Describe{ObjectType: 'S'}).sync()
	c.want(parsed, "Parameters [21 20 1184 20]", "Columns a:21 b:20 c:16", "Ready I")

	c.send(&pgproto3.Bind{Parameters: [][]byte{[]byte("1")}}).sync().want("ERROR 08P01", "Ready I")
	c.send(&pgproto3.Bind{Parameters: [][]byte{[]byte("70000"), nil, nil, nil}}).sync().want("ERROR 22003", "Ready I")

	c.extended("SELECT * FROM sparql($1)").sync().want("ERROR 42601", "Ready I")
	if text := c.failure.Message + c.failure.Hint; !strings.Contains(text, "column list") {
		t.Errorf("the error does not ask for a column list: %s", text)
	}
}

func TestParameterStatus(t *testing.T) {
	c := serve(t, wire.Config{}).connect("application_name", "charts", "options", "-c TimeZone=Asia/Tokyo")
	for name, want := range map[string]string{
		"server_encoding": "UTF8", "client_encoding": "UTF8", "DateStyle": "ISO, MDY", "IntervalStyle": "postgres",
		"TimeZone": "Asia/Tokyo", "integer_datetimes": "on", "standard_conforming_strings": "on",
		"application_name": "charts", "session_authorization": "tpgwire",
	} {
		if got := c.settings[name]; got != want {
			t.Errorf("%s = %q, want %q", name, got, want)
		}
	}
	if !strings.HasPrefix(c.settings["server_version"], "15.") || c.settings["is_superuser"] == "" {
		t.Errorf("settings: %v", c.settings)
	}
	c.query("BEGIN; SET TIME ZONE 'UTC'").want("BEGIN", "SET", "Setting TimeZone=UTC", "Ready T")
	c.query("ROLLBACK").want("ROLLBACK", "Setting TimeZone=Asia/Tokyo", "Ready I")
}

func TestSeveralStatements(t *testing.T) {
	c := connect(t)
	c.query("SELECT 1 AS a; SELECT 'x' AS b").want("Columns a:23", "Row 1", "SELECT 1", "Columns b:25", "Row x", "SELECT 1", "Ready I")
	c.query(addCeres+"; SELECT * FROM comets; SELECT 3").want("Columns n:20", "Row 1", "SELECT 1", "ERROR 42P01", "Ready I")
	c.wantValue(countCeres, "0")
	c.extended("SELECT 1; SELECT 2").sync().want("ERROR 42601", "Ready I")
}

func TestTransactionStatus(t *testing.T) {
	c := connect(t)
	c.query("BEGIN").want("BEGIN", "Ready T")
	c.query("BEGIN").want("WARNING 25001", "BEGIN", "Ready T")
	c.query("SAVEPOINT s").want("SAVEPOINT", "Ready T")
	c.query("SELECT comet").want("ERROR 42703", "Ready E")
	c.query("SELECT 1").want("ERROR 25P02", "Ready E")
	c.query("ROLLBACK TO s").want("ROLLBACK", "Ready T")
	c.sendBytes("D\x00\x00\x00\x06X\x00").sync().want("ERROR 08P01", "Ready E")
	c.query("COMMIT").want("ROLLBACK", "Ready I")
}

func TestRowLimit(t *testing.T) {
	c := connect(t)
	c.query("BEGIN").want("BEGIN", "Ready T")
	c.send(&pgproto3.Parse{Query: planetNames}, &pgproto3.Bind{DestinationPortal: "p"}, &pgproto3.Execute{Portal: "p", MaxRows: 2}).sync()
	c.want(parsed, bound, "Row Mercury", "Row Venus", "PortalSuspended", "Ready T")
	c.wantValue("SELECT 1", "1")
	c.query("MOVE 3 IN p").want("MOVE 3", "Ready T")
	c.send(&pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Execute{Portal: "p", MaxRows: 5}).sync()
	c.want("Row Saturn", "PortalSuspended", "Row Uranus", "Row Neptune", "SELECT 2", "Ready T")

	c.send(&pgproto3.Parse{Query: endless}, &pgproto3.Bind{DestinationPortal: "q"}, &pgproto3.Execute{Portal: "q", MaxRows: 1}).sync()
	c.want(parsed, bound)
	c.receive()
	c.want("PortalSuspended", "Ready T")
	c.query("COMMIT").want("COMMIT", "Ready I")
	c.send(&pgproto3.Execute{Portal: "q"}).sync().want("ERROR 34000", "Ready I")
}

func TestFormatCodes(t *testing.T) {
	c := connect(t)
	c.send(&pgproto3.Parse{Query: "SELECT $1::int2 AS a, $2::int2 AS b"}).sync().want(parsed, "Ready I")
	for _, step := range []struct {
		formats []int16
		a, b    string
	}{
		{[]int16{1}, "\x00\x07", "\x00\x08"},
		{nil, "7", "8"},
		{[]int16{0, 1}, "7", "\x00\x08"},
		{[]int16{0}, "7", "8"},
	} {
		c.send(&pgproto3.Bind{ParameterFormatCodes: step.formats, Parameters: [][]byte{[]byte(step.a), []byte(step.b)}, ResultFormatCodes: step.formats},
			&pgproto3.Execute{}).sync()
		c.want(bound, "Row "+step.a+"|"+step.b, "SELECT 1", "Ready I")
	}
	nulls := [][]byte{nil, nil}
	c.send(&pgproto3.Bind{Parameters: nulls, ResultFormatCodes: []int16{0, 0, 0}}).sync().want("ERROR 08P01", "Ready I")
	c.send(&pgproto3.Bind{Parameters: nulls, ParameterFormatCodes: []int16{0, 0, 0}}).sync().want("ERROR 08P01", "Ready I")
}

func TestValuesFollowTheirType(t *testing.T) {
	c := connect(t)
	const text = `SELECT * FROM sparql($$ SELECT * { VALUES (?date ?zoned ?plain ?none) {
		("2000-01-03"^^xsd:date "2000-01-01T02:00:01+02:00"^^xsd:dateTime "2000-01-01T00:00:02"^^xsd:dateTime UNDEF)
	} } $$) AS t(date date, zoned timestamptz, plain timestamp, "none" text)`
	c.query(text).want("Columns date:1082 zoned:1184 plain:1114 none:25",
		"Row 2000-01-03|2000-01-01 00:00:01+00|2000-01-01 00:00:02|NULL", "SELECT 1", "Ready I")
	c.send(&pgproto3.Parse{Query: text}, &pgproto3.Bind{ResultFormatCodes: []int16{1}}, &pgproto3.Execute{}).sync()
	c.want(parsed, bound, "Row \x00\x00\x00\x02|\x00\x00\x00\x00\x00\x0f\x42\x40|\x00\x00\x00\x00\x00\x1e\x84\x80|NULL", "SELECT 1", "Ready I")
}

func TestFlush(t *testing.T) {
	c := connect(t)
	c.send(&pgproto3.Parse{Query: "SELECT 1"}, &pgproto3.Flush{}).want(parsed)
	c.send(&pgproto3.Bind{}, &pgproto3.Execute{}, &pgproto3.Flush{}).want(bound, "Row 1", "SELECT 1")
	c.sync().want("Ready I")
}

func TestCommandTagsAndEmptyResults(t *testing.T) {
	c := connect(t)
	c.query("SELECT subject FROM quads WHERE false").want("Columns subject:25", "SELECT 0", "Ready I")
	c.query("SELECT FROM prefixes LIMIT 1").want("Columns ", "Row ", "SELECT 1", "Ready I")
	c.query("SHOW TimeZone").want("Columns TimeZone:25", "Row UTC", "SHOW", "Ready I")
	c.query("START TRANSACTION; SET extra_float_digits = 3; RESET extra_float_digits; DECLARE c CURSOR FOR "+planetNames).
		want("START TRANSACTION", "SET", "RESET", "DECLARE CURSOR", "Ready T")
	c.query("FETCH 1 FROM c; CLOSE c; END").want("Columns name:25", "Row Mercury", "FETCH 1", "CLOSE CURSOR", "COMMIT", "Ready I")
	c.query("CREATE VIEW v AS SELECT 1; DROP VIEW v; PREPARE p AS SELECT 1; DEALLOCATE p").
		want("CREATE VIEW", "DROP VIEW", "PREPARE", "DEALLOCATE", "Ready I")
}

func TestCancelRequest(t *testing.T) {
	f := serve(t, wire.Config{MaxConnections: 1})
	c := f.connect()
	cancel := func(secret []byte) {
		f.dial().send(&pgproto3.CancelRequest{ProcessID: c.key.ProcessID, SecretKey: secret}).want("closed")
	}
	// With nothing running, a request does not reach the next statement.
	cancel(c.key.SecretKey)
	c.wantValue("SELECT 1", "1")

	c.query("SELECT max(a || c || f || i || l) AS m FROM sparql('SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }')")
	f.awaitRunning(c)
	cancel([]byte{^c.key.SecretKey[0], 0, 0, 0})
	f.awaitRunning(c)
	cancel(c.key.SecretKey)
	c.wantStopped("ERROR 57014", "Ready I")
	c.wantValue("SELECT 1", "1")
}

func TestEncryptionRequestsAreDeclined(t *testing.T) {
	c := serve(t, wire.Config{}).dial()
	for _, request := range []pgproto3.FrontendMessage{&pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}} {
		c.send(request)
		var answer [1]byte
		if _, err := io.ReadFull(c.conn, answer[:]); err != nil || answer[0] != 'N' {
			t.Fatalf("%T: %q, %v", request, answer, err)
		}
	}
	c.send(startup()).wantLogin()
}

func TestStatementsDoNotGoStale(t *testing.T) {
	c := connect(t)
	c.send(&pgproto3.Parse{Query: "SELECT 1"}).extended("SELECT 2").sync().want(parsed, parsed, bound, "Row 2", "SELECT 1", "Ready I")

	named := &pgproto3.Parse{Name: "s", Query: "SELECT * FROM v"}
	run := []pgproto3.FrontendMessage{&pgproto3.Bind{PreparedStatement: "s"}, &pgproto3.Execute{}, &pgproto3.Sync{}}
	c.query("CREATE VIEW v AS SELECT 1 AS a").want("CREATE VIEW", "Ready I")
	c.send(named, named).sync().want(parsed, "ERROR 42P05", "Ready I")
	c.send(&pgproto3.Close{ObjectType: 'S', Name: "s"}, &pgproto3.Close{ObjectType: 'P', Name: "none"}, named).sync()
	c.want("CloseComplete", "CloseComplete", parsed, "Ready I")

	c.query("CREATE OR REPLACE VIEW v AS SELECT 2 AS a").want("CREATE VIEW", "Ready I")
	c.send(run...).want(bound, "Row 2", "SELECT 1", "Ready I")
	c.query("DROP VIEW v; CREATE VIEW v AS SELECT 'x' AS a").want("DROP VIEW", "CREATE VIEW", "Ready I")
	c.send(&pgproto3.Describe{ObjectType: 'S', Name: "s"}).sync().want("ERROR 0A000", "Ready I")
	c.send(run...).want("ERROR 0A000", "Ready I")
	if c.failure.Routine != "RevalidateCachedQuery" {
		t.Errorf("drivers will not prepare again after %+v", c.failure)
	}

	c.query("DROP VIEW v").want("DROP VIEW", "Ready I")
	c.send(run...).want("ERROR 42P01", "Ready I")

	c.query("DISCARD ALL").want("DISCARD ALL", "Ready I")
	c.send(run...).want("ERROR 26000", "Ready I")
}

func TestParametersOutliveTheReadBuffer(t *testing.T) {
	c := connect(t)
	c.send(&pgproto3.Parse{Query: "SELECT $1::text, $2::bytea"})
	bind := func(portal, text string) {
		c.send(&pgproto3.Bind{DestinationPortal: portal, Parameters: [][]byte{[]byte(text), []byte(text)},
			ParameterFormatCodes: []int16{1}, ResultFormatCodes: []int16{1}}, &pgproto3.Flush{})
	}
	bind("a", "first")
	c.want(parsed, bound)
	large := strings.Repeat("second", 100_000)
	bind("b", large[:5000])
	bind("c", large)
	c.send(&pgproto3.Execute{Portal: "a"}, &pgproto3.Execute{Portal: "c"}).sync()
	c.want(bound, bound, "Row first|first", "SELECT 1", "Row "+large+"|"+large, "SELECT 1", "Ready I")
}

func TestLargeResultsStream(t *testing.T) {
	c := connect(t)
	c.query(endless).want("Columns a:25")
	for range 20_000 {
		if got := c.receive(); !strings.HasPrefix(got, "Row http://example.org/") {
			t.Fatal(got)
		}
	}
}

func TestErrorAmongRows(t *testing.T) {
	c := connect(t)
	c.query(`SELECT * FROM sparql('SELECT ?n { VALUES ?n { 1 "two\u0000" } }') AS t(n integer)`).want("Columns n:23")
	got := c.receive()
	if got == "Row 1" {
		got = c.receive()
	}
	if got != "ERROR 22P02" || !strings.Contains(c.failure.Message, "two") {
		t.Errorf("got %s: %s", got, c.failure.Message)
	}
	c.want("Ready I")
}

func TestNewerProtocolFallsBack(t *testing.T) {
	f := serve(t, wire.Config{})
	message := startup("_pq_.comet", "on")
	message.ProtocolVersion = 3<<16 | 9999
	c := f.dial()
	c.send(message).want("Negotiate 3.0 [_pq_.comet]")
	c.wantLogin()

	message.ProtocolVersion = 2 << 16
	f.dial().send(message).want("FATAL 0A000", "closed")
}

func TestBrokenMessages(t *testing.T) {
	f := serve(t, wire.Config{})
	f.dial().sendBytes("GET / HTTP/1.1\r\n\r\n").want("FATAL 08P01", "closed")
	f.dial().send(startup("user", "")).want("FATAL 28000", "closed")
	f.dial().send(startup("comet", "on")).want("AuthenticationOk", "FATAL 42704", "closed")
	f.connect().sendBytes("?\x00\x00\x00\x04").want("FATAL 08P01", "closed")
	f.connect().sendBytes("Q\x00\x00\x00\x03").want("FATAL 08P01", "closed")
	f.connect().sendBytes("Q\xff\xff\xff\xff").want("FATAL 08P01", "closed")

	// While the framing holds, so does the connection.
	c := f.connect()
	c.sendBytes("Q\x00\x00\x00\x05x").want("ERROR 08P01", "Ready I")
	for _, kind := range "PBDEC" {
		c.sendBytes(string(kind)+"\x00\x00\x00\x04").sync().want("ERROR 08P01", "Ready I")
	}
	c.send(&pgproto3.Terminate{}).want("closed")
}
