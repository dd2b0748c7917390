package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/wire"
)

type serveCommand struct {
	DB       string   `name:"db" placeholder:"DIR" help:"The store's folder, created if missing. Without it the store is temporary."`
	Listen   string   `default:"127.0.0.1:5433" help:"The address for PostgreSQL clients."`
	HTTP     string   `name:"http" placeholder:"127.0.0.1:7878" help:"The address for the SPARQL endpoint, the console and metrics. Off unless given."`
	ReadOnly bool     `help:"Refuse writes, and take no lock on the store."`
	Preload  bool     `help:"Read the store's files into memory instead of mapping them."`
	Files    []string `arg:"" name:"file" optional:"" help:"Files or folders to serve from a temporary store."`

	Access  accessFlags `embed:"" group:"Access"`
	Queries engineFlags `embed:"" group:"Queries"`
	Limits  limitFlags  `embed:"" group:"Limits"`
	Logs    logFlags    `embed:"" group:"Logs"`
	Input   inputFlags  `embed:"" group:"Reading the files"`
}

type accessFlags struct {
	Users    string `placeholder:"FILE" help:"The users file; see \"tpgwire user add\". Without it anyone on loopback may read and write."`
	TLSCert  string `name:"tls-cert" and:"tls" placeholder:"FILE" help:"The server's certificate chain, in PEM."`
	TLSKey   string `name:"tls-key" and:"tls" placeholder:"FILE" help:"The certificate's private key, in PEM."`
	Insecure bool   `help:"Listen beyond loopback without users, and do not insist on TLS there."`
}

type limitFlags struct {
	memoryFlag
	TotalMemory     byteSize      `default:"8GiB" help:"Memory that all queries together may hold."`
	MaxConnections  int           `default:"200" help:"Clients logged in at once."`
	MaxMessageSize  byteSize      `default:"64MiB" help:"The size of a query or its parameters."`
	MaxStatements   int           `default:"10000" help:"Prepared statements in one session."`
	MaxPortals      int           `default:"1000" help:"Open portals and cursors in one session."`
	LoginTimeout    time.Duration `default:"30s" help:"Time from connecting to being logged in."`
	IdleWriter      time.Duration `name:"idle-writer-timeout" default:"30s" help:"How long an idle transaction may keep other writers waiting."`
	ShutdownTimeout time.Duration `default:"30s" help:"How long a shutdown waits for statements and transactions."`
}

func (c *serveCommand) Validate() error {
	switch l := c.Limits; {
	case c.DB != "" && len(c.Files) > 0:
		return errors.New(`give either --db or files; "tpgwire load" adds files to a store`)
	case c.ReadOnly && c.DB == "" && len(c.Files) == 0:
		return errors.New("--read-only needs --db or files")
	case l.MaxConnections <= 0 || l.LoginTimeout <= 0 || l.IdleWriter <= 0 || l.MaxStatements <= 0 || l.MaxPortals <= 0:
		return errors.New("limits must be greater than zero")
	}
	return nil
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	logger := c.Logs.logger()
	tlsConfig, err := c.Access.tlsConfig()
	if err != nil {
		return err
	}
	// A port that is taken should be known before a long load.
	listener, err := c.Access.listen("--listen", c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()

	dir := c.DB
	if dir == "" {
		if dir, err = os.MkdirTemp("", "tpgwire-"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		if err := c.fill(ctx, dir); err != nil {
			return err
		}
	}
	db, err := c.open(dir, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Release()) }()

	handle := db.Handle()
	defer handle.Close()
	server, err := wire.NewServer(handle, wire.Config{
		UsersFile:      c.Access.Users,
		TLS:            tlsConfig,
		Insecure:       c.Access.Insecure,
		MaxConnections: c.Limits.MaxConnections,
		MaxMessageSize: int(min(c.Limits.MaxMessageSize, 1<<30)),
		LoginTimeout:   c.Limits.LoginTimeout,
		Logger:         logger,
	})
	if err != nil {
		return err
	}
	failed := make(chan error, 2)
	go func() { failed <- server.Serve(listener) }()

	if err = c.greet(db.Store, reachable(listener), ""); err == nil {
		select {
		case <-ctx.Done():
		case err = <-failed:
		}
	}
	return errors.Join(err, c.drain(logger, server.Shutdown))
}

// fill loads the files into the temporary store.
func (c *serveCommand) fill(ctx context.Context, dir string) error {
	if len(c.Files) == 0 {
		return nil
	}
	job, err := c.Input.prepare(ctx, c.Files)
	if err != nil {
		return err
	}
	return storeFlag{dir}.with(store.Options{Memory: int64(c.Limits.Memory)}, func(st *store.Store) error { return job.run(ctx, st) })
}

func (c *serveCommand) open(dir string, logger *slog.Logger) (*database.DB, error) {
	options := c.Queries.options(store.Options{
		ReadOnly:    c.ReadOnly,
		InMemory:    c.Preload,
		Memory:      int64(c.Limits.Memory),
		IdleTimeout: c.Limits.IdleWriter,
		Logger:      logger,
	})
	options.Engine.TotalMemory = int64(c.Limits.TotalMemory)
	options.Engine.MaxStatements, options.Engine.MaxPortals = c.Limits.MaxStatements, c.Limits.MaxPortals
	options.Engine.Observe = c.Logs.observer(logger)
	return database.Open(dir, options)
}

// greet says how to connect, in one write for the programs that wait for it.
func (c *serveCommand) greet(st *store.Store, address, httpRoot string) error {
	if !st.ReadOnly() {
		if err := st.Announce(address); err != nil {
			return err
		}
	}
	stats, err := st.Stats()
	if err != nil {
		return err
	}
	source, user := c.DB, ""
	if source == "" {
		source = "a temporary store"
	}
	if c.Access.Users != "" {
		user = " -U NAME"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Serving %s from %s. Connect with:\n", counted(stats.Statements, "statement"), source)
	fmt.Fprintf(&b, "  psql postgres://%s/tpgwire%s\n", address, user)
	if httpRoot != "" {
		fmt.Fprintf(&b, "  %s/ for the console, and %[1]s/sparql for SPARQL clients\n", httpRoot)
	}
	_, err = fmt.Print(b.String())
	return err
}

// drain shuts the servers down side by side.
func (c *serveCommand) drain(logger *slog.Logger, shutdowns ...func(context.Context) error) (err error) {
	logger.Info("shutting down", "timeout", c.Limits.ShutdownTimeout.String())
	ctx, cancel := context.WithTimeout(context.Background(), c.Limits.ShutdownTimeout)
	defer cancel()
	done := make(chan error)
	for _, shutdown := range shutdowns {
		go func() { done <- shutdown(ctx) }()
	}
	for range shutdowns {
		if failure := <-done; errors.Is(failure, context.DeadlineExceeded) {
			logger.Warn("cancelled the work that was still under way")
		} else {
			err = errors.Join(err, failure)
		}
	}
	return err
}

func (f accessFlags) tlsConfig() (*tls.Config, error) {
	if f.TLSCert == "" && f.TLSKey == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}

// listen refuses an address beyond loopback before it opens any socket there.
func (f accessFlags) listen(flag, address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if !resolved.IP.IsLoopback() && f.Users == "" && !f.Insecure {
		return nil, fmt.Errorf("%s %s is reachable beyond loopback, where anyone could read and write; give --users FILE, or --insecure", flag, address)
	}
	network := "tcp"
	if resolved.IP.To4() != nil {
		network = "tcp4" // or 0.0.0.0 would take in IPv6 as well
	}
	listener, err := net.ListenTCP(network, resolved)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return listener, nil
}

// reachable returns an address at which a client on this machine finds the listener.
func reachable(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}
