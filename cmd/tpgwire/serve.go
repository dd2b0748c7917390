package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/wire"
)

type serveCommand struct {
	DB       string   `name:"db" placeholder:"DIR" help:"The store's folder, created if missing. Without it the store is temporary."`
	Listen   string   `default:"127.0.0.1:5433" help:"The address for PostgreSQL clients."`
	ReadOnly bool     `help:"Refuse writes, and take no lock on the store."`
	Preload  bool     `help:"Read the store's files into memory instead of mapping them."`
	Files    []string `arg:"" name:"file" optional:"" help:"Files or folders to serve from a temporary store."`

	HTTP    httpFlags   `embed:"" group:"HTTP"`
	Access  accessFlags `embed:"" group:"Access"`
	Queries engineFlags `embed:"" group:"Queries"`
	Limits  limitFlags  `embed:"" group:"Limits"`
	Logs    logFlags    `embed:"" group:"Logs"`
	Input   inputFlags  `embed:"" group:"Reading the files"`
}

type limitFlags struct {
	memoryFlag
	TotalMemory     byteSize      `default:"8GiB" help:"Memory that all queries together may hold."`
	MaxConnections  int           `default:"200" help:"Clients logged in at once; also HTTP connections, and HTTP requests under way."`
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

const (
	collectorSlack = 48 << 20
	// unbudgeted allows for caches and connections.
	unbudgeted = 128 << 20
)

func (c *serveCommand) Run(ctx context.Context) (err error) {
	// The data is outside the heap, which is so small that the collector would run
	// all the time. Memory that is never touched costs nothing, and spaces it out.
	defer runtime.KeepAlive(make([]byte, collectorSlack))

	if err := c.Queries.readContexts(); err != nil {
		return err
	}
	c.Limits.Memory = cmp.Or(c.Limits.Memory, min(c.Limits.TotalMemory, store.DefaultMemory))
	if !c.Preload {
		confineTo(int64(c.Limits.TotalMemory+c.Limits.Memory) + collectorSlack + unbudgeted)
	}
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
	var httpListener net.Listener
	if c.HTTP.Address != "" {
		if httpListener, err = c.Access.listen("--http", c.HTTP.Address); err != nil {
			return err
		}
		defer httpListener.Close()
	}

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
	observe := c.Logs.observer(logger)
	var m *metrics
	if httpListener != nil {
		m = newMetrics()
		observe = m.counting(observe)
	}
	db, err := c.open(dir, logger, observe)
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
	var web *httpServer
	if httpListener != nil {
		if web, err = c.newHTTPServer(httpListener, db, m, tlsConfig, logger); err != nil {
			return errors.Join(err, server.Shutdown(ctx))
		}
	}
	return c.serve(ctx, logger, db.Store, server, listener, web)
}

// serve runs the servers until a signal comes or one fails. web may be nil.
func (c *serveCommand) serve(ctx context.Context, logger *slog.Logger, st *store.Store, server *wire.Server, listener net.Listener, web *httpServer) error {
	failed := make(chan error, 2)
	shutdowns := []func(context.Context) error{server.Shutdown}
	go func() { failed <- server.Serve(listener) }()
	var httpRoot string
	if web != nil {
		httpRoot, shutdowns = web.root, append(shutdowns, web.Shutdown)
		go func() { failed <- web.Serve(web.listener) }()
	}
	err := c.greet(st, reachable(listener), httpRoot)
	if err == nil {
		select {
		case <-ctx.Done():
		case err = <-failed:
		}
	}
	return errors.Join(err, c.drain(logger, shutdowns...))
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
	options := store.Options{Memory: int64(c.Limits.Memory), Contexts: c.Queries.contexts}
	return storeFlag{dir}.with(options, func(st *store.Store) error { return job.run(ctx, st) })
}

func (c *serveCommand) open(dir string, logger *slog.Logger, observe func(sql.Event)) (*database.DB, error) {
	options := c.Queries.options(store.Options{
		ReadOnly:    c.ReadOnly,
		OwnFolder:   true,
		InMemory:    c.Preload,
		Memory:      int64(c.Limits.Memory),
		IdleTimeout: c.Limits.IdleWriter,
		Logger:      logger,
	})
	options.Engine.TotalMemory = int64(c.Limits.TotalMemory)
	options.Engine.MaxStatements, options.Engine.MaxPortals = c.Limits.MaxStatements, c.Limits.MaxPortals
	options.Engine.Observe = observe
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
