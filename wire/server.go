package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/database"
)

// Config holds a server's options. The zero Config lets anyone on loopback
// read and write, under any user and database name.
type Config struct {
	// UsersFile names a file written by "tpgwire user add". If it is set, clients
	// log in with a password. Changes to the file count from the next login.
	UsersFile string
	// TLS, if set, is offered to all clients and required of those beyond loopback.
	TLS *tls.Config
	// Insecure admits clients beyond loopback without users, and without TLS
	// where that is configured.
	Insecure bool
	// MaxConnections bounds the clients logged in at once. The default is 200.
	MaxConnections int
	// MaxMessageSize bounds, in bytes, a query or a set of parameters. It does
	// not apply to COPY data. The default is 64 MiB.
	MaxMessageSize int
	// LoginTimeout bounds the time from connecting to being logged in. The
	// default is 30 seconds.
	LoginTimeout time.Duration
	// Logger receives refused logins, broken connections and internal errors.
	// Nil discards them.
	Logger *slog.Logger
}

// ErrServerClosed is what Serve returns after Shutdown.
var ErrServerClosed = errors.New("wire: server closed")

// spareLogins is how many connections beyond MaxConnections may be logging in.
// They let a full server still take cancel requests.
const spareLogins = 64

// Server serves one store on any number of listeners.
type Server struct {
	config Config
	db     *database.DB
	users  *auth.Users // nil without a users file
	// certificate is the one every TLS client is shown, or nil if that varies.
	certificate *x509.Certificate

	draining atomic.Bool
	// lastHeard tells whether one client has the server to itself.
	lastHeard atomic.Uint64
	// tasks counts every goroutine that the server has started.
	tasks   sync.WaitGroup
	release func() error

	mu        sync.Mutex
	listeners map[net.Listener]struct{}
	conns     map[*conn]struct{}
	sessions  int
	watching  bool
}

// NewServer returns a server for db, which must come from the tpgwire driver.
// The store stays open until both db and the server are closed.
func NewServer(db *sql.DB, config Config) (*Server, error) {
	if config.MaxConnections < 0 || config.MaxMessageSize < 0 || config.LoginTimeout < 0 {
		return nil, errors.New("wire: a limit is negative")
	}
	config.MaxConnections = cmp.Or(config.MaxConnections, 200)
	config.MaxMessageSize = min(cmp.Or(config.MaxMessageSize, 64<<20), protocolMaxMessage)
	config.LoginTimeout = cmp.Or(config.LoginTimeout, 30*time.Second)
	config.Logger = cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	s := &Server{config: config, listeners: map[net.Listener]struct{}{}, conns: map[*conn]struct{}{}}

	var err error
	if config.UsersFile != "" {
		if s.users, err = auth.Open(config.UsersFile); err != nil {
			return nil, err
		}
	}
	if s.certificate, err = soleCertificate(config.TLS); err != nil {
		return nil, err
	}
	if s.db, err = database.Of(db); err != nil {
		return nil, err
	}
	s.release = sync.OnceValue(s.db.Release)
	return s, nil
}

func soleCertificate(config *tls.Config) (*x509.Certificate, error) {
	switch {
	case config == nil || config.GetCertificate != nil || config.GetConfigForClient != nil || len(config.Certificates) > 1:
		return nil, nil
	case len(config.Certificates) == 0 || len(config.Certificates[0].Certificate) == 0:
		return nil, errors.New("wire: the TLS configuration has no certificate")
	}
	return x509.ParseCertificate(config.Certificates[0].Certificate[0])
}

// Serve accepts connections until Shutdown, and then returns ErrServerClosed.
// It closes the listener. Without users it refuses a listener beyond loopback,
// unless the server is Insecure.
func (s *Server) Serve(listener net.Listener) error {
	defer listener.Close()
	if s.users == nil && !s.config.Insecure && !isLocal(listener.Addr()) {
		return fmt.Errorf("wire: %s is reachable beyond loopback: configure users, or set Insecure", listener.Addr())
	}
	if !s.addListener(listener) {
		return ErrServerClosed
	}
	defer s.removeListener(listener)

	var pause time.Duration
	for {
		accepted, err := listener.Accept()
		var temporary interface{ Temporary() bool }
		switch {
		case err == nil:
			pause = 0
			s.start(accepted)
		case s.draining.Load():
			return ErrServerClosed
		case errors.As(err, &temporary) && temporary.Temporary():
			// Most likely out of file descriptors, which closing connections give back.
			pause = min(2*pause+5*time.Millisecond, time.Second)
			s.config.Logger.Warn("accepting a connection failed", "error", err)
			time.Sleep(pause)
		default:
			return err
		}
	}
}

func isLocal(addr net.Addr) bool {
	switch addr := addr.(type) {
	case *net.TCPAddr:
		return addr.IP.IsLoopback()
	case *net.UnixAddr:
		return true
	}
	return addr.Network() == "pipe"
}

func (s *Server) addListener(listener net.Listener) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners[listener] = struct{}{}
	return !s.draining.Load()
}

func (s *Server) removeListener(listener net.Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.listeners, listener)
}

func (s *Server) start(accepted net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.draining.Load() {
		accepted.Close()
		return
	}
	if len(s.conns)-spareLogins >= s.config.MaxConnections {
		s.tasks.Go(func() { turnAway(accepted, s.errTooManyClients()) })
		return
	}
	c := newConn(s, accepted)
	s.conns[c] = struct{}{}
	s.tasks.Go(c.run)
	if !s.watching {
		s.watching = true
		s.tasks.Go(s.watch)
	}
}

// admit takes one of the MaxConnections places for c.
func (s *Server) admit(c *conn) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sessions >= s.config.MaxConnections {
		return s.errTooManyClients()
	}
	s.sessions++
	c.admitted = true
	return nil
}

func (s *Server) remove(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c)
	if c.admitted {
		s.sessions--
	}
}

// watchInterval is how long a statement runs before its client is watched.
const watchInterval = 100 * time.Millisecond

// watch looks after the sockets of busy connections while there are any
// connections, so that a short query needs no goroutine or timer of its own.
func (s *Server) watch() {
	for watching := true; watching; {
		time.Sleep(watchInterval)
		s.mu.Lock()
		for c := range s.conns {
			c.socket.watch(&s.tasks)
		}
		watching = len(s.conns) > 0
		s.watching = watching
		s.mu.Unlock()
	}
}

// Shutdown stops accepting connections, and closes each one as soon as it has
// no statement or transaction under way. If ctx ends first, Shutdown cancels
// and rolls back what remains, and returns the context's error. Either way all
// connections are closed when it returns.
func (s *Server) Shutdown(ctx context.Context) error {
	s.mu.Lock()
	s.draining.Store(true)
	for listener := range s.listeners {
		listener.Close()
	}
	for c := range s.conns {
		c.endIfIdle()
	}
	s.mu.Unlock()

	var cutShort atomic.Bool
	stop := context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for c := range s.conns {
			if c.terminate(errShutdown) {
				cutShort.Store(true)
			}
		}
	})
	s.tasks.Wait()
	stop()
	if err := s.release(); err != nil || !cutShort.Load() {
		return err
	}
	return ctx.Err()
}
