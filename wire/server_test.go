package wire_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/wire"
)

const sleep = "SELECT pg_sleep(600)"

func TestMessageSizeLimit(t *testing.T) {
	c := serve(t, wire.Config{MaxMessageSize: 1000}).connect()
	long := "SELECT 1 -- " + strings.Repeat("x", 100_000)
	c.query(long).want("ERROR 54000", "Ready I")
	if !strings.Contains(c.failure.Message, "maximum message size of 1000") {
		t.Error(c.failure.Message)
	}
	c.extended(long).sync().want("ERROR 54000", "Ready I")
	c.wantValue(long[:999], "1")
	// The answer does not wait for the half gigabyte that this header promises.
	c.sendBytes("Q\x20\x00\x00\x00").want("ERROR 54000")
}

func TestConnectionLimit(t *testing.T) {
	f := serve(t, wire.Config{MaxConnections: 2})
	first, second := f.connect(), f.connect()
	f.dial().send(startup()).want("FATAL 53300", "closed")
	first.send(&pgproto3.Terminate{}).want("closed")
	f.connect()

	// Connections that never log in are bounded too.
	var last *client
	for range 100 {
		last = f.dial()
	}
	last.want("FATAL 53300", "closed")
	second.wantValue("SELECT 1", "1")
}

func TestLoginTimeout(t *testing.T) {
	f := serve(t, wire.Config{LoginTimeout: 500 * time.Millisecond})
	in := f.connect()
	f.dial().sendBytes("\x00\x00").want("FATAL 57014", "closed")
	in.wantValue("SELECT 1", "1")
}

func TestQueryStopsWhenItsClientLeaves(t *testing.T) {
	f := serve(t, wire.Config{})
	silent, polite, flooded := f.connect(), f.connect(), f.connect()
	silent.query(addCeres + "; " + sleep)
	polite.query(sleep)
	flooded.query(endless)
	for _, c := range []*client{silent, polite, flooded} {
		f.awaitRunning(c)
	}
	polite.send(&pgproto3.Terminate{})
	for _, c := range []*client{silent, polite, flooded} {
		c.conn.Close()
	}
	for _, c := range []*client{silent, polite, flooded} {
		f.awaitGone(c)
	}
	f.connect().wantValue(countCeres, "0")
}

func TestMessagesSentDuringAQueryAreKept(t *testing.T) {
	f := serve(t, wire.Config{})
	c := f.connect()
	c.extended("SELECT 1 FROM pg_sleep(0.45)").sync()
	time.Sleep(50 * time.Millisecond)
	c.extended("SELECT length('" + strings.Repeat("x", 100_000) + "')").sync()
	c.want(parsed, bound, "Row 1", "SELECT 1", "Ready I", parsed, bound, "Row 100000", "SELECT 1", "Ready I")
}

func TestTerminateBackend(t *testing.T) {
	f := serve(t, wire.Config{})
	admin, idle, running := f.connect(), f.connect(), f.connect()
	f.awaitRunning(running.query(sleep))
	for _, c := range []*client{idle, running} {
		admin.wantValue(fmt.Sprintf("SELECT pg_terminate_backend(%d)", c.key.ProcessID), "t")
	}
	idle.want("FATAL 57P01", "closed")
	running.wantStopped("FATAL 57P01", "closed")
}

func TestTimeouts(t *testing.T) {
	c := serve(t, wire.Config{}).connect()
	c.query("SET statement_timeout = 100; " + sleep).want("SET")
	c.wantStopped("ERROR 57014", "Ready I")
	c.query("SET idle_in_transaction_session_timeout = 20; BEGIN").want("SET", "BEGIN", "Ready T", "FATAL 25P03", "closed")
}

func TestShutdownDrains(t *testing.T) {
	f := serve(t, wire.Config{})
	idle, working := f.connect(), f.connect()
	working.query("BEGIN").want("BEGIN", "Ready T")

	done := make(chan error)
	go func() { done <- f.server.Shutdown(context.Background()) }()
	idle.want("FATAL 57P01", "closed")
	if conn, err := net.Dial("tcp", f.addr); err == nil {
		conn.Close()
		t.Error("the server still accepts connections")
	}
	working.wantValue(addCeres, "1")
	working.query("COMMIT").want("COMMIT", "Ready I", "FATAL 57P01", "closed")
	must(t, <-done)
	f.await("SELECT (" + countCeres + ") = 1")
}

func TestShutdownGivesUp(t *testing.T) {
	f := serve(t, wire.Config{})
	open, running, copying := f.connect(), f.connect(), f.connect()
	open.query("BEGIN").want("BEGIN", "Ready T")
	open.wantValue(addCeres, "1")
	f.awaitRunning(running.query(sleep))
	copying.query(copyIn).want("CopyInResponse")

	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
	defer cancel()
	if err := f.server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Shutdown returned %v", err)
	}
	open.want("FATAL 57P01", "closed")
	running.wantStopped("FATAL 57P01", "closed")
	copying.want("FATAL 57P01", "closed")
	f.await("SELECT (" + countCeres + ") = 0")
}

func TestServerOutlivesItsDatabase(t *testing.T) {
	f := serve(t, wire.Config{})
	_, err := f.db.Exec(addCeres)
	must(t, err)
	must(t, f.db.Close())
	f.connect().wantValue(countCeres, "1")
}
