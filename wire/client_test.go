package wire_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
	"go.uber.org/goleak"

	"github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only keeps a broken server from hanging the tests.
const patience = 30 * time.Second

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a server over the planets.
type fixture struct {
	t      testing.TB
	db     *sql.DB
	server *wire.Server
	addr   string
}

func serve(t testing.TB, config wire.Config) *fixture {
	t.Helper()
	return serveOn(t, config, func(l net.Listener) net.Listener { return l })
}

func serveOn(t testing.TB, config wire.Config, wrap func(net.Listener) net.Listener) *fixture {
	t.Helper()
	db, err := sql.Open("tpgwire", ":memory:")
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	planets, err := os.Open("../examples/planets.ttl")
	must(t, err)
	defer planets.Close()
	_, err = driver.Load(context.Background(), db, planets, driver.LoadOptions{})
	must(t, err)

	server, err := wire.NewServer(db, config)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	served := make(chan error, 1)
	go func() { served <- server.Serve(wrap(listener)) }()
	t.Cleanup(func() {
		ended, cancel := context.WithCancel(context.Background())
		cancel()
		if err := server.Shutdown(ended); err != nil && !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
		if err := <-served; !errors.Is(err, wire.ErrServerClosed) {
			t.Errorf("Serve returned %v", err)
		}
	})
	return &fixture{t: t, db: db, server: server, addr: listener.Addr().String()}
}

// await waits until a query through the driver gives true.
func (f *fixture) await(query string) {
	f.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		var ok bool
		must(f.t, f.db.QueryRow(query).Scan(&ok))
		if ok {
			return
		}
	}
	f.t.Fatalf("never true: %s", query)
}

func (f *fixture) awaitRunning(c *client) {
	f.t.Helper()
	f.await(fmt.Sprintf("SELECT count(*) = 1 FROM pg_stat_activity WHERE pid = %d AND state = 'active'", c.key.ProcessID))
}

func (f *fixture) awaitGone(c *client) {
	f.t.Helper()
	f.await(fmt.Sprintf("SELECT count(*) = 0 FROM pg_stat_activity WHERE pid = %d", c.key.ProcessID))
}

// client speaks the protocol message by message.
type client struct {
	t        testing.TB
	conn     net.Conn
	frontend *pgproto3.Frontend
	key      pgproto3.BackendKeyData
	settings map[string]string
	failure  pgproto3.ErrorResponse
}

func (f *fixture) dial() *client {
	f.t.Helper()
	conn, err := net.Dial("tcp", f.addr)
	must(f.t, err)
	f.t.Cleanup(func() { conn.Close() })
	must(f.t, conn.SetDeadline(time.Now().Add(patience)))
	return &client{t: f.t, conn: conn, frontend: pgproto3.NewFrontend(conn, conn), settings: map[string]string{}}
}

func startup(parameters ...string) *pgproto3.StartupMessage {
	message := &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": "tpgwire"}}
	for i := 0; i < len(parameters); i += 2 {
		message.Parameters[parameters[i]] = parameters[i+1]
	}
	return message
}

func (f *fixture) connect(parameters ...string) *client {
	f.t.Helper()
	c := f.dial()
	c.send(startup(parameters...))
	c.wantLogin()
	return c
}

func connect(t testing.TB) *client {
	t.Helper()
	return serve(t, wire.Config{}).connect()
}

func (c *client) wantLogin() {
	c.t.Helper()
	c.want("AuthenticationOk")
	for {
		switch got := c.receive(); {
		case got == "Ready I":
			return
		case got != "BackendKeyData" && !strings.HasPrefix(got, "Setting "):
			c.t.Fatalf("logging in: %s: %s", got, c.failure.Message)
		}
	}
}

func (c *client) send(messages ...pgproto3.FrontendMessage) *client {
	c.t.Helper()
	for _, message := range messages {
		c.frontend.Send(message)
	}
	must(c.t, c.frontend.Flush())
	return c
}

func (c *client) sendBytes(data string) *client {
	c.t.Helper()
	_, err := io.WriteString(c.conn, data)
	must(c.t, err)
	return c
}

func (c *client) query(text string) *client {
	c.t.Helper()
	return c.send(&pgproto3.Query{String: text})
}

// extended sends text through the unnamed statement and portal, without Sync.
func (c *client) extended(text string) *client {
	c.t.Helper()
	return c.send(&pgproto3.Parse{Query: text}, &pgproto3.Bind{}, &pgproto3.Execute{})
}

func (c *client) sync() *client {
	c.t.Helper()
	return c.send(&pgproto3.Sync{})
}

// want receives the given messages, in the notation of receive.
func (c *client) want(want ...string) {
	c.t.Helper()
	for i, message := range want {
		if got := c.receive(); got != message {
			c.t.Fatalf("after %q: got %.200q, want %.200q (last error: %s)", want[:i], got, message, c.failure.Message)
		}
	}
}

// wantStopped is want for a statement that may be stopped before or after its
// columns are described.
func (c *client) wantStopped(failure, then string) {
	c.t.Helper()
	got := c.receive()
	if strings.HasPrefix(got, "Columns") {
		got = c.receive()
	}
	if got != failure {
		c.t.Fatalf("got %q, want %q (last error: %s)", got, failure, c.failure.Message)
	}
	c.want(then)
}

// wantValue runs a query of one cell.
func (c *client) wantValue(text, value string) {
	c.t.Helper()
	c.query(text)
	if got := c.receive(); !strings.HasPrefix(got, "Columns") {
		c.t.Fatalf("%.200s: %s: %s", text, got, c.failure.Message)
	}
	c.want("Row "+value, "SELECT 1")
	c.receive()
}

// receive sums up the next message. A command tag stands for itself.
func (c *client) receive() string {
	c.t.Helper()
	message, err := c.frontend.Receive()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Fatal("the server does not answer")
	} else if err != nil {
		return "closed"
	}
	var parts []string
	switch m := message.(type) {
	case *pgproto3.ReadyForQuery:
		return "Ready " + string(m.TxStatus)
	case *pgproto3.CommandComplete:
		return string(m.CommandTag)
	case *pgproto3.ErrorResponse:
		c.failure = *m
		return m.Severity + " " + m.Code
	case *pgproto3.NoticeResponse:
		return m.Severity + " " + m.Code
	case *pgproto3.ParameterStatus:
		c.settings[m.Name] = m.Value
		return "Setting " + m.Name + "=" + m.Value
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("Parameters ", m.ParameterOIDs)
	case *pgproto3.CopyData:
		return "Data " + string(m.Data)
	case *pgproto3.CopyOutResponse:
		return fmt.Sprint("CopyOut ", m.OverallFormat, m.ColumnFormatCodes)
	case *pgproto3.NegotiateProtocolVersion:
		return fmt.Sprintf("Negotiate %d.%d %s", m.NewestMinorProtocol>>16, uint16(m.NewestMinorProtocol), m.UnrecognizedOptions)
	case *pgproto3.RowDescription:
		for _, field := range m.Fields {
			parts = append(parts, fmt.Sprintf("%s:%d%s", field.Name, field.DataTypeOID, []string{"", "b"}[field.Format]))
		}
		return "Columns " + strings.Join(parts, " ")
	case *pgproto3.DataRow:
		for _, value := range m.Values {
			if value == nil {
				value = []byte("NULL")
			}
			parts = append(parts, string(value))
		}
		return "Row " + strings.Join(parts, "|")
	case *pgproto3.BackendKeyData:
		c.key = *m
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

const (
	parsed = "ParseComplete"
	bound  = "BindComplete"

	planetNames = `SELECT name FROM sparql('SELECT ?name ?n { [] sol:name ?name ; sol:position ?n }') ORDER BY n`
	addCeres    = `SELECT sparql_update('INSERT DATA { sol:Ceres sol:name "Ceres" }') AS n`
	countCeres  = `SELECT count(*) FROM quads WHERE object = 'Ceres'`
	// endless has more rows than any test has time for.
	endless = `SELECT * FROM sparql('SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r }')`
)
