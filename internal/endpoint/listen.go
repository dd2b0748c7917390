package endpoint

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"
)

const (
	// spareConnections is how many connections beyond the limit are told why they are refused.
	spareConnections = 64
	maxStreams       = 100
)

// Server runs the endpoint on a listener, within its limits on clients.
type Server struct {
	http   http.Server
	secure bool
	routes *server
	open   atomic.Int64
}

// NewServer returns a server that speaks HTTPS if tlsConfig is not nil. A
// request's header must arrive within headerTimeout.
func NewServer(config Config, tlsConfig *tls.Config, headerTimeout time.Duration) (*Server, error) {
	routes, err := newRoutes(config)
	if err != nil {
		return nil, err
	}
	s := &Server{secure: tlsConfig != nil, routes: routes}
	s.http = http.Server{
		Handler:           routes,
		TLSConfig:         tlsConfig.Clone(),
		ReadHeaderTimeout: headerTimeout,
		// This holds for the requests that net/http refuses itself. The routes move it on.
		ReadTimeout:                  routes.stallLimit,
		IdleTimeout:                  routes.stallLimit,
		DisableGeneralOptionsHandler: true,
		HTTP2: &http.HTTP2Config{
			// One connection must not take every place.
			MaxConcurrentStreams: cmp.Or(min(routes.MaxClients/2, maxStreams), 1),
			WriteByteTimeout:     routes.stallLimit,
		},
		ErrorLog:    slog.NewLogLogger(routes.Logger.Handler(), slog.LevelInfo),
		ConnContext: s.opened,
		ConnState: func(_ net.Conn, state http.ConnState) {
			if state == http.StateClosed || state == http.StateHijacked {
				s.open.Add(-1)
			}
		},
	}
	return s, nil
}

// Connections returns the number of open connections.
func (s *Server) Connections() int { return int(s.open.Load()) }

type overLimitKey struct{}

func (s *Server) opened(ctx context.Context, conn net.Conn) context.Context {
	excess := int(s.open.Add(1)) - s.routes.MaxClients
	if excess <= 0 {
		return ctx
	}
	if excess > spareConnections {
		conn.Close()
	}
	return context.WithValue(ctx, overLimitKey{}, true)
}

// admit judges a request that is one of so many under way.
func (x *exchange) admit(requests int64) error {
	switch {
	case x.r.Context().Value(overLimitKey{}) != nil:
		x.w.Header().Set("Connection", "close")
		return refuse(http.StatusServiceUnavailable, "too many connections: the limit is %d", x.MaxClients)
	case requests > int64(x.MaxClients):
		return refuse(http.StatusServiceUnavailable, "too many requests at once: the limit is %d, which --max-connections sets", x.MaxClients)
	}
	return nil
}

// Serve returns when the listener fails or the server is shut down.
func (s *Server) Serve(listener net.Listener) error {
	if s.secure {
		return s.http.ServeTLS(listener, "", "")
	}
	return s.http.Serve(listener)
}

// Shutdown ends the requests that outlast ctx by closing their connections.
func (s *Server) Shutdown(ctx context.Context) error {
	defer s.http.Close()
	return s.http.Shutdown(ctx)
}
