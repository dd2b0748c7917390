package main

import (
	"crypto/tls"
	"log/slog"
	"net"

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

// httpServer puts the endpoint under the wire's users, TLS and limits.
type httpServer struct {
	*endpoint.Server
	listener net.Listener
	root     string
}

func (c *serveCommand) newHTTPServer(listener net.Listener, db *database.DB, m *metrics, tlsConfig *tls.Config, logger *slog.Logger) (*httpServer, error) {
	s := &httpServer{listener: listener, root: "http://" + reachable(listener)}
	config := endpoint.Config{
		Store:           db.Store,
		Engine:          db.Engine,
		Hosts:           c.HTTP.Hosts,
		Origins:         c.HTTP.Origins,
		MaxRequestBytes: int64(c.Limits.MaxMessageSize),
		MaxUploadBytes:  int64(c.HTTP.MaxUpload),
		MaxClients:      c.Limits.MaxConnections,
		Metrics:         m.handler(db, func() int { return s.Connections() }),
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
	if tlsConfig != nil {
		s.root = "https://" + reachable(listener)
	}
	var err error
	s.Server, err = endpoint.NewServer(config, tlsConfig, c.Limits.LoginTimeout)
	return s, err
}
