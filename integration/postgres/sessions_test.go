package postgres

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// TestSessions runs the scripts in testdata/sessions on both servers, and compares their
// answers. A line is a session's name, a mark and SQL. With a colon the answer is awaited.
// With an ampersand the statement must come to wait for a lock, and its answer is
// read before the session's next one.
func TestSessions(t *testing.T) {
	paths, err := filepath.Glob("testdata/sessions/*.txt")
	if len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	ours, theirs := startEngine(t), startPostgreSQL(t)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			script, err := os.ReadFile(path)
			check(t, err)
			got, want := interleave(t, ours, string(script)), interleave(t, theirs, string(script))
			for i := range want {
				if got[i] != want[i] {
					t.Errorf("\n got %s\nwant %s", got[i], want[i])
				}
			}
		})
	}
}

type session struct {
	*pgconn.PgConn
	pending chan string
}

func interleave(t *testing.T, url, script string) (transcript []string) {
	// A deadlock is found by the last to wait only if the others have already looked.
	const deadlockTimeout = 10 * time.Millisecond
	sessions, observer := map[string]*session{}, connect(t, url)
	for line := range strings.Lines(script) {
		if line = strings.TrimSpace(line); line == "" || strings.HasPrefix(line, "--") {
			continue
		}
		name, waits, statement := line[:1], line[1] == '&', line[3:]
		if sessions[name] == nil {
			sessions[name] = &session{PgConn: connect(t, fmt.Sprint(url, "&deadlock_timeout=", deadlockTimeout))}
		}
		s := sessions[name]
		if s.pending != nil {
			transcript = append(transcript, <-s.pending)
		}
		s.pending = make(chan string, 1)
		go func(answer chan<- string) { answer <- line + " → " + lastResult(t, s.PgConn, statement) }(s.pending)
		if !waits {
			transcript, s.pending = append(transcript, <-s.pending), nil
			continue
		}
		for lastResult(t, observer, fmt.Sprintf("SELECT pg_blocking_pids(%d) = '{}'", s.PID())) != `[["f"]]` {
			if len(s.pending) > 0 {
				t.Fatalf("did not wait: %s", <-s.pending)
			}
		}
		time.Sleep(10 * deadlockTimeout)
	}
	return transcript
}

// lastResult runs a simple query, and returns its SQLSTATE, or its last rows or tag.
func lastResult(t *testing.T, conn *pgconn.PgConn, text string) string {
	results, err := conn.Exec(t.Context(), text).ReadAll()
	if pgErr, ok := err.(*pgconn.PgError); ok { //nolint:errorlint // the server's errors are not wrapped
		return "error " + pgErr.Code
	} else if err != nil {
		return err.Error()
	}
	last := results[len(results)-1]
	if last.Rows == nil {
		return last.CommandTag.String()
	}
	return fmt.Sprintf("%q", last.Rows)
}
