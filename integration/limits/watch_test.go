package limits

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

const (
	timeout = time.Second
	// grace is how long a statement may go on after its timeout.
	grace = time.Second
	// A process that passes heapLimit fails the test, and one that passes hardLimit dies.
	heapLimit = 512 << 20
	hardLimit = 2 << 30
)

// watched is a server with small budgets, whose time and memory are checked after each statement.
type watched struct {
	*product.Server
	t       *testing.T
	conn    *pgconn.PgConn
	running string
	// start replaces a server that is stuck.
	start func()
}

// watch takes the store's data as Turtle.
func watch(t *testing.T, data string) *watched {
	prlimit := testenv.Program(t, "prlimit")
	w := &watched{t: t}
	w.start = func() {
		w.Server = product.StartTest(t, "--query-memory", "64MiB", "--total-memory", "128MiB")
		if out, err := exec.Command(prlimit, "--pid", strconv.Itoa(w.PID()), fmt.Sprint("--data=", hardLimit)).CombinedOutput(); err != nil {
			w.t.Fatalf("%v: %s", err, out)
		}
		w.conn = connect(t, w.Server)
		if _, err := w.conn.CopyFrom(t.Context(), strings.NewReader(data), "COPY quads FROM STDIN (FORMAT turtle)"); err != nil {
			w.t.Fatal(err)
		}
	}
	w.start()
	return w
}

func (w *watched) proc(name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", w.PID(), name))
	if err != nil {
		w.died()
	}
	return string(text)
}

// died ends the test, and leaves a new server for the next.
func (w *watched) died() {
	w.Kill()
	_, report, _ := strings.Cut(w.Log(), "fatal error")
	w.start()
	w.t.Fatalf("the server has died of %.400s%.3000s", w.running, report)
}

// processorTime does not grow while other programs have the cores.
func (w *watched) processorTime() time.Duration {
	_, rest, _ := strings.Cut(w.proc("stat"), ") ")
	fields := strings.Fields(rest)
	user, _ := strconv.Atoi(fields[11])
	system, _ := strconv.Atoi(fields[12])
	return time.Duration(user+system) * 10 * time.Millisecond
}

var anonymous = regexp.MustCompile(`RssAnon:\s+(\d+) kB`)

// heap leaves out the mapped files. Freed memory goes back to the system only after a while.
func (w *watched) heap() int {
	found := anonymous.FindStringSubmatch(w.proc("status"))
	if found == nil {
		w.died()
	}
	kilobytes, _ := strconv.Atoi(found[1])
	return kilobytes << 10
}

// during runs work, and fails if the heap grows past its limit meanwhile.
func (w *watched) during(what string, work func()) {
	w.t.Helper()
	w.running = what
	done, before, peak := make(chan struct{}), w.heap(), 0
	defer func() { <-done }()
	go func() {
		defer close(done)
		work()
	}()
	for waiting := true; waiting; peak = max(peak, w.heap()) {
		select {
		case <-done:
			waiting = false
		case <-time.After(10 * time.Millisecond):
		}
	}
	if peak > max(heapLimit, before+heapLimit/8) {
		w.t.Errorf("%d MiB: %.400s", peak>>20, what)
	}
}

// try runs a statement under the timeout, and returns its SQLSTATE or "".
func (w *watched) try(sql string, params ...[]byte) (code string) {
	w.t.Helper()
	if w.conn.IsClosed() {
		w.Kill()
		w.start()
	}
	mustRun(w.t, w.conn, fmt.Sprint("SET statement_timeout = ", timeout.Milliseconds()))
	ctx, cancel := context.WithTimeout(w.t.Context(), 10*timeout)
	defer cancel()
	var err error
	conn, start, worked := w.conn, time.Now(), w.processorTime()
	w.during(sql, func() { _, err = conn.ExecParams(ctx, sql, params, nil, nil, nil).Close() })
	if took := min(time.Since(start), w.processorTime()-worked); took > timeout+grace {
		w.t.Errorf("%v: %.400s", took, sql)
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Code != "XX000" {
		return e.Code
	} else if err != nil {
		w.t.Errorf("%.300v: %.400s", err, sql)
	}
	return ""
}
