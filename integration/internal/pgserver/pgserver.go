// Package pgserver runs a throw-away PostgreSQL 15 on loopback, with the C
// locale, UTF-8 and UTC, as an oracle and a peer for tests and benchmarks.
package pgserver

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// ErrNotInstalled reports that PostgreSQL's programs were not found.
var ErrNotInstalled = errors.New("PostgreSQL 15 is not installed; install postgresql-15 or set TPGWIRE_PGBIN to its bin folder")

// Server is a running PostgreSQL. User postgres connects to database
// postgres without a password.
type Server struct {
	Port int

	dir     string
	process *os.Process
	exited  chan struct{}
}

// Program returns the path of one of PostgreSQL's programs, such as psql.
func Program(name string) (string, error) {
	dir := os.Getenv("TPGWIRE_PGBIN")
	if dir == "" {
		dir = "/usr/lib/postgresql/15/bin"
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		return "", ErrNotInstalled
	}
	return path, nil
}

// StartTest is Start for a test, which stops the server when it ends.
func StartTest(t testing.TB, settings ...string) *Server {
	t.Helper()
	s, err := Start(settings...)
	if errors.Is(err, ErrNotInstalled) {
		testenv.Missing(t, err.Error())
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Stop(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// Start creates a cluster in a temporary folder and serves it on a free
// port. Each setting is "name=value". Nothing is synced unless one says fsync=on.
func Start(settings ...string) (*Server, error) {
	dir, err := os.MkdirTemp("", "tpgwire-postgres-")
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, exited: make(chan struct{})}
	if err := s.start(settings); err != nil {
		return nil, errors.Join(err, s.Stop())
	}
	return s, nil
}

func (s *Server) command(name string, args ...string) (*exec.Cmd, error) {
	path, err := Program(name)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(path, append([]string{"-D", "data"}, args...)...)
	cmd.Dir, cmd.Env = s.dir, []string{"LC_ALL=C", "TZ=UTC"}
	return cmd, dropPrivileges(cmd)
}

func (s *Server) start(settings []string) error {
	initdb, err := s.command("initdb", "--username=postgres", "--auth=trust", "--locale=C", "--lc-ctype=C.UTF-8", "--encoding=UTF8", "--no-sync")
	if err != nil {
		return err
	}
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.Port = listener.Addr().(*net.TCPAddr).Port
	listener.Close()

	args := []string{"-h", "127.0.0.1", "-p", strconv.Itoa(s.Port), "-k", "", "-F", "-c", "timezone=UTC"}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	postgres, err := s.command("postgres", args...)
	if err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	postgres.Stdout, postgres.Stderr = log, log
	if err := postgres.Start(); err != nil {
		return err
	}
	s.process = postgres.Process
	go func() {
		_ = postgres.Wait() // the log tells why
		close(s.exited)
	}()
	if err := s.awaitConnection(); err != nil {
		out, _ := os.ReadFile(log.Name())
		return fmt.Errorf("postgres did not start: %w\n%s", err, out)
	}
	return nil
}

func (s *Server) awaitConnection() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, s.URL())
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-s.exited:
			return err
		case <-ctx.Done():
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// URL returns the connection string.
func (s *Server) URL() string {
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", s.Port)
}

// Stop shuts the server down and removes its files.
func (s *Server) Stop() error {
	if s.process != nil {
		if err := s.process.Signal(os.Interrupt); err != nil && !errors.Is(err, os.ErrProcessDone) {
			return err
		}
		<-s.exited
	}
	return os.RemoveAll(s.dir)
}
