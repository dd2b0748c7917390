package wire_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/wire"
)

// replay is a connection whose client has said all that it will.
type replay struct {
	net.Conn // one end of a pipe, for its addresses and deadlines
	input    io.Reader
	output   bytes.Buffer
	closed   chan struct{}
}

func (r *replay) Read(p []byte) (int, error)  { return r.input.Read(p) }
func (r *replay) Write(p []byte) (int, error) { return r.output.Write(p) }
func (r *replay) Close() error                { close(r.closed); return nil }

// replays is a listener that accepts what is sent to it.
type replays struct {
	net.Listener
	conns chan net.Conn
	once  sync.Once
}

func (l *replays) Accept() (net.Conn, error) {
	if conn, ok := <-l.conns; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l *replays) Close() error {
	l.once.Do(func() { close(l.conns) })
	return l.Listener.Close()
}

func encode(t testing.TB, messages ...pgproto3.FrontendMessage) (stream []byte) {
	for _, message := range messages {
		var err error
		stream, err = message.Encode(stream)
		must(t, err)
	}
	return stream
}

// FuzzMessages checks that whatever a client sends, the server answers in
// well-formed messages, reports no fault of its own, and lets go.
func FuzzMessages(f *testing.F) {
	login := encode(f, startup("statement_timeout", "200"))
	f.Add(false, encode(f, &pgproto3.GSSEncRequest{}, startup("options", "-c TimeZone=UTC")))
	f.Add(false, encode(f, &pgproto3.CancelRequest{ProcessID: 1, SecretKey: []byte{1, 2, 3, 4}}))
	for _, messages := range [][]pgproto3.FrontendMessage{
		{&pgproto3.Query{String: "BEGIN; DECLARE c CURSOR FOR " + planetNames}, &pgproto3.Execute{Portal: "c", MaxRows: 1}, &pgproto3.Query{String: "FETCH c; ROLLBACK"}},
		{
			&pgproto3.Parse{Name: "s", Query: "SELECT $1, $2, $3, $4", ParameterOIDs: []uint32{23, 1700, 1184, 1009}},
			&pgproto3.Describe{ObjectType: 'S', Name: "s"},
			&pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "s", ParameterFormatCodes: []int16{1, 1, 1, 0}, ResultFormatCodes: []int16{1},
				Parameters: [][]byte{{0, 0, 0, 1}, {0, 1, 0, 0, 0, 0, 0, 0, 0, 7}, make([]byte, 8), []byte("{a,NULL}")}},
			&pgproto3.Describe{ObjectType: 'P', Name: "p"}, &pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Flush{},
			&pgproto3.Close{ObjectType: 'S', Name: "s"}, &pgproto3.Execute{Portal: "p"}, &pgproto3.Close{ObjectType: 'P', Name: "p"}, &pgproto3.Sync{},
		},
		{&pgproto3.Parse{Query: planetNames}, &pgproto3.Bind{}, &pgproto3.Execute{MaxRows: 2}, &pgproto3.Bind{}, &pgproto3.Query{String: "DISCARD ALL"}, &pgproto3.Execute{}},
		{&pgproto3.Query{String: "BEGIN;" + copyIn}, data(ceres), &pgproto3.Sync{}, &pgproto3.CopyDone{}, &pgproto3.Terminate{}},
		{&pgproto3.Parse{Query: copyIn}, &pgproto3.Bind{}, &pgproto3.Execute{}, data("<"), &pgproto3.CopyFail{Message: "no"}, &pgproto3.Sync{}},
		{&pgproto3.Query{String: "COPY prefixes TO STDOUT (FORMAT binary)"}, &pgproto3.FunctionCall{}},
	} {
		f.Add(true, encode(f, messages...))
	}

	listener := &replays{conns: make(chan net.Conn)}
	serveOn(f, wire.Config{}, func(l net.Listener) net.Listener { listener.Listener = l; return listener })
	pipe, _ := net.Pipe()

	f.Fuzz(func(t *testing.T, loggedIn bool, stream []byte) {
		if loggedIn {
			stream = slices.Concat(login, stream)
		}
		conn := &replay{Conn: pipe, input: bytes.NewReader(stream), closed: make(chan struct{})}
		listener.conns <- conn
		select {
		case <-conn.closed:
		case <-time.After(patience):
			t.Fatal("the server holds on to the connection")
		}

		output := conn.output.Bytes()
		if !loggedIn {
			output = bytes.TrimLeft(output, "N") // the answers to requests for encryption
		}
		// A last marker shows that the server's own last message was whole.
		frontend := pgproto3.NewFrontend(bytes.NewReader(append(output, "V\x00\x00\x00\x08\xff\xff\xff\xff"...)), io.Discard)
		for {
			message, err := frontend.Receive()
			switch m := message.(type) {
			case nil:
				t.Fatal(errors.Join(errors.New("the output is malformed"), err))
			case *pgproto3.ErrorResponse:
				if m.Code == "XX000" {
					t.Fatal(m.Message)
				}
			case *pgproto3.FunctionCallResponse:
				return
			}
		}
	})
}
