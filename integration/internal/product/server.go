package product

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"
)

const (
	startLimit = 5 * time.Minute // the server may have files to load
	stopLimit  = time.Minute
)

// The server announces its addresses in a single write.
var (
	wireAddress = regexp.MustCompile(`postgres://([^/\s]+)/`)
	httpAddress = regexp.MustCompile(`https?://[^/\s]+`)
)

// Server is a running "tpgwire serve".
type Server struct {
	Host string
	Port int
	// HTTP is the endpoint's root, such as "http://127.0.0.1:40000", if the
	// server was started with --http 127.0.0.1:0.
	HTTP string

	cmd            *exec.Cmd
	stdout, stderr lockedBuffer
	exited         chan struct{}
	exitErr        error
	killed         bool
}

// Start runs "tpgwire serve" on a free loopback port, and returns once it takes
// connections. The arguments are files and further flags, such as "--db", dir.
// Unless they say otherwise, Stop gives open transactions a second.
func Start(args ...string) (*Server, error) {
	cmd, err := Command(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	if err != nil {
		return nil, err
	}
	s := &Server{cmd: cmd, exited: make(chan struct{})}
	cmd.Env = append(cmd.Env, "TPGWIRE_SHUTDOWN_TIMEOUT=1s")
	cmd.Stdout, cmd.Stderr = &s.stdout, &s.stderr
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		s.exitErr = cmd.Wait()
		close(s.exited)
	}()
	if err := s.awaitAddresses(); err != nil {
		s.Kill()
		return nil, fmt.Errorf("tpgwire serve: %w\n%s", err, s.Log())
	}
	return s, nil
}

// StartTest is Start for a server that stops with the test.
func StartTest(t testing.TB, args ...string) *Server {
	t.Helper()
	s, err := Start(args...)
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

func (s *Server) awaitAddresses() (err error) {
	for deadline := time.Now().Add(startLimit); time.Now().Before(deadline); {
		announced := s.stdout.String()
		if match := wireAddress.FindStringSubmatch(announced); match != nil {
			var port string
			if s.Host, port, err = net.SplitHostPort(match[1]); err != nil {
				return err
			}
			s.HTTP = httpAddress.FindString(announced)
			s.Port, err = strconv.Atoi(port)
			return err
		}
		select {
		case <-s.exited:
			return errors.Join(errors.New("it ended before it listened"), s.exitErr)
		case <-time.After(2 * time.Millisecond):
		}
	}
	return errors.New("it did not start in time")
}

// Addr returns the wire's host:port.
func (s *Server) Addr() string { return net.JoinHostPort(s.Host, strconv.Itoa(s.Port)) }

// URL returns a connection string for a server without users.
func (s *Server) URL() string { return "postgres://tpgwire@" + s.Addr() + "/tpgwire?sslmode=disable" }

// PID returns the id of the server's process.
func (s *Server) PID() int { return s.cmd.Process.Pid }

// Log returns what the server has written to standard error so far.
func (s *Server) Log() string { return s.stderr.String() }

// Stop sends SIGTERM and waits. It is an error if the server had crashed, or
// does not end cleanly. After Kill it does nothing.
func (s *Server) Stop() error {
	if s.killed {
		return nil
	}
	_ = s.cmd.Process.Signal(syscall.SIGTERM) // if it has ended, exitErr says how
	select {
	case <-s.exited:
	case <-time.After(stopLimit):
		s.Kill()
	}
	if s.exitErr != nil {
		return fmt.Errorf("tpgwire serve: %w\n%s", s.exitErr, s.Log())
	}
	return nil
}

// Kill ends the server as kill -9 does, and waits until it is gone.
func (s *Server) Kill() {
	s.killed = true
	_ = s.cmd.Process.Kill() // it may have ended already
	<-s.exited
}

type lockedBuffer struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.String()
}
