package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/endpoint"
)

type httpFlags struct {
	Address   string   `name:"http" placeholder:"127.0.0.1:7878" help:"The address for the SPARQL endpoint, the console and metrics. Off unless given."`
	Hosts     []string `name:"http-host" placeholder:"NAME" help:"A further name under which clients reach the server. Repeatable."`
	Origins   []string `name:"cors" placeholder:"ORIGIN" help:"A site whose pages may use the endpoint. Repeatable."`
	MaxUpload byteSize `default:"4GiB" help:"The size of a graph sent to /store."`
}

// spareConnections is how many connections beyond the limit are told why they are refused.
const spareConnections = 64

// httpServer puts the endpoint under the wire's users, TLS and limits.
type httpServer struct {
	server   http.Server
	listener net.Listener
	limit    int64
	open     atomic.Int64
}

type overLimitKey struct{}

func (c *serveCommand) newHTTPServer(listener net.Listener, db *database.DB, m *metrics, tlsConfig *tls.Config, logger *slog.Logger) (*httpServer, error) {
	s := &httpServer{listener: listener, limit: int64(c.Limits.MaxConnections)}
	config := endpoint.Config{
		Store:           db.Store,
		Engine:          db.Engine,
		Hosts:           c.HTTP.Hosts,
		Origins:         c.HTTP.Origins,
		MaxRequestBytes: int64(c.Limits.MaxMessageSize),
		MaxUploadBytes:  int64(c.HTTP.MaxUpload),
		Metrics:         m.handler(db, func() int { return int(s.open.Load()) }),
		Logger:          logger,
	}
	if c.Access.Users != "" {
		var err error
		if config.Users, err = auth.Open(c.Access.Users); err != nil {
			return nil, err
		}
		if tlsConfig == nil && !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
			logger.Warn("HTTP passwords will cross the network unencrypted; give --tls-cert and --tls-key, or put a TLS proxy in front")
		}
	}
	handler, err := endpoint.New(config)
	if err != nil {
		return nil, err
	}
	s.server = http.Server{
		Handler:           s.limited(handler),
		TLSConfig:         tlsConfig.Clone(),
		ReadHeaderTimeout: c.Limits.LoginTimeout,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelInfo),
		ConnContext:       s.opened,
		ConnState: func(_ net.Conn, state http.ConnState) {
			if state == http.StateClosed || state == http.StateHijacked {
				s.open.Add(-1)
			}
		},
	}
	return s, nil
}

func (s *httpServer) opened(ctx context.Context, conn net.Conn) context.Context {
	excess := s.open.Add(1) - s.limit
	if excess <= 0 {
		return ctx
	}
	if excess > spareConnections {
		conn.Close()
	}
	return context.WithValue(ctx, overLimitKey{}, true)
}

func (s *httpServer) limited(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Context().Value(overLimitKey{}) == nil {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Connection", "close")
		http.Error(w, fmt.Sprintf("too many connections: the limit is %d", s.limit), http.StatusServiceUnavailable)
	})
}

func (s *httpServer) root() string {
	if s.server.TLSConfig != nil {
		return "https://" + reachable(s.listener)
	}
	return "http://" + reachable(s.listener)
}

func (s *httpServer) serve() error {
	if s.server.TLSConfig != nil {
		return s.server.ServeTLS(s.listener, "", "")
	}
	return s.server.Serve(s.listener)
}

// shutdown ends the requests that outlast ctx by closing their connections.
func (s *httpServer) shutdown(ctx context.Context) error {
	defer s.server.Close()
	return s.server.Shutdown(ctx)
}
