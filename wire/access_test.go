package wire_test

import (
	"context"
	"crypto/tls"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/auth/testcert"
	"github.com/tpgwire/tpgwire/wire"
)

func usersFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "users")
	must(t, auth.Set(path, auth.User{Name: "editor"}, "sesame"))
	must(t, auth.Set(path, auth.User{Name: "viewer", ReadOnly: true}, "peek"))
	return path
}

// tlsConfig also returns the connection options that verify its certificate.
func tlsConfig(t *testing.T) (config *tls.Config, verify string) {
	t.Helper()
	certFile, keyFile, err := testcert.Write(t.TempDir())
	must(t, err)
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	must(t, err)
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, "sslmode=verify-full sslrootcert='" + filepath.ToSlash(certFile) + "'"
}

func (f *fixture) logIn(options string) (*pgconn.PgConn, error) {
	host, port, _ := net.SplitHostPort(f.addr)
	conn, err := pgconn.Connect(context.Background(), fmt.Sprintf("host=%s port=%s sslmode=disable %s", host, port, options))
	if err == nil {
		f.t.Cleanup(func() { conn.Close(context.Background()) })
	}
	return conn, err
}

func wantCode(t *testing.T, what string, err error, code string) {
	t.Helper()
	if failure, ok := errors.AsType[*pgconn.PgError](err); !ok || failure.Code != code {
		t.Errorf("%s: got %v, want SQLSTATE %s", what, err, code)
	}
}

func TestWrongPassword(t *testing.T) {
	f := serve(t, wire.Config{UsersFile: usersFile(t)})
	for _, options := range []string{"user=editor password=peek", "user=editor password=''", "user=nobody password=sesame"} {
		_, err := f.logIn(options)
		wantCode(t, options, err, "28P01")
	}
	_, err := f.logIn("user=editor password=sesame")
	must(t, err)

	c := f.dial()
	c.send(startup("user", "editor")).want("AuthenticationSASL")
	c.query(addCeres).want("FATAL 08P01", "closed")
}

func TestReadOnlyUser(t *testing.T) {
	ctx := t.Context()
	f := serve(t, wire.Config{UsersFile: usersFile(t)})
	editor, err := f.logIn("user=editor password=sesame")
	must(t, err)
	must(t, editor.Exec(ctx, "CREATE VIEW v AS SELECT 1").Close())

	viewer, err := f.logIn("user=viewer password=peek default_transaction_read_only=off")
	must(t, err)
	must(t, viewer.Exec(ctx, "SELECT * FROM v, quads").Close())
	for _, write := range []string{
		addCeres, "CREATE VIEW w AS SELECT 1", "DROP VIEW v", "EXPLAIN ANALYZE " + addCeres, "COPY (" + addCeres + ") TO STDOUT",
		"BEGIN READ WRITE; " + addCeres, fmt.Sprintf("SELECT pg_terminate_backend(%d)", editor.PID()),
	} {
		wantCode(t, write, viewer.Exec(ctx, write).Close(), "42501")
		must(t, viewer.Exec(ctx, "ROLLBACK").Close())
	}
	_, err = viewer.CopyFrom(ctx, strings.NewReader(ceres), copyIn)
	wantCode(t, "COPY", err, "42501")
	f.await("SELECT (" + countCeres + ") = 0")
}

func TestTLS(t *testing.T) {
	config, verify := tlsConfig(t)
	f := serve(t, wire.Config{UsersFile: usersFile(t), TLS: config})
	for _, binding := range []string{"require", "disable"} {
		conn, err := f.logIn("user=editor password=sesame channel_binding=" + binding + " " + verify)
		must(t, err)
		if _, ok := conn.Conn().(*tls.Conn); !ok {
			t.Error("the connection is not encrypted")
		}
		// This is long enough for the server to read ahead beneath TLS.
		must(t, conn.Exec(t.Context(), "SELECT pg_sleep(0.25)").Close())
		must(t, conn.Ping(t.Context()))
	}
	_, err := f.logIn("user=editor password=sesame")
	must(t, err)

	f.dial().send(&pgproto3.SSLRequest{}, startup()).want("FATAL 08P01", "closed")
}

// elsewhere stands for an address beyond loopback. Nothing is ever sent to it.
var elsewhere = &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 5433}

// remoteClients makes the clients of a loopback listener seem to be elsewhere.
type remoteClients struct{ net.Listener }

type remoteConn struct{ net.Conn }

func (remoteConn) RemoteAddr() net.Addr { return elsewhere }

func (l remoteClients) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return remoteConn{conn}, err
}

// publicListener makes a loopback listener seem to be elsewhere.
type publicListener struct{ net.Listener }

func (publicListener) Addr() net.Addr { return elsewhere }

func TestBeyondLoopback(t *testing.T) {
	remote := func(l net.Listener) net.Listener { return remoteClients{l} }
	public := func(l net.Listener) net.Listener { return publicListener{remoteClients{l}} }

	f := serveOn(t, wire.Config{}, remote)
	_, err := f.logIn("user=anyone")
	wantCode(t, "a remote client without users", err, "28000")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	if err := f.server.Serve(public(listener)); err == nil || !strings.Contains(err.Error(), "beyond loopback") {
		t.Errorf("a public listener without users: %v", err)
	}

	_, err = serveOn(t, wire.Config{Insecure: true}, public).logIn("user=anyone")
	must(t, err)

	config, verify := tlsConfig(t)
	f = serveOn(t, wire.Config{UsersFile: usersFile(t), TLS: config}, public)
	_, err = f.logIn("user=editor password=sesame")
	wantCode(t, "a remote client without TLS", err, "28000")
	_, err = f.logIn("user=editor password=sesame " + verify)
	must(t, err)
}

func TestBadConfig(t *testing.T) {
	db, err := sql.Open("tpgwire", ":memory:")
	must(t, err)
	for _, config := range []wire.Config{{UsersFile: filepath.Join(t.TempDir(), "none")}, {TLS: &tls.Config{}}, {MaxConnections: -1}} {
		if _, err := wire.NewServer(db, config); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
	must(t, db.Close())
	if _, err := wire.NewServer(db, wire.Config{}); err == nil {
		t.Error("a closed database was accepted")
	}
}
