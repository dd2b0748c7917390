// Package endpoint serves a store over HTTP: the SPARQL protocol at /sparql,
// the Graph Store Protocol at /store, the console, and health and metrics.
package endpoint

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/endpoint/console"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/warning"
)

// The defaults of Config.
const (
	DefaultMaxRequestBytes = 64 << 20
	DefaultMaxUploadBytes  = 4 << 30
	DefaultMaxClients      = 200
)

const (
	defaultStallLimit = time.Minute
	planCacheBytes    = 64 << 20
	maxRequestFlag    = "--max-message-size"
)

// Config describes an endpoint. Store and Engine are required.
type Config struct {
	Store *store.Store
	// Engine sets the limits, the defaults and the observer of requests.
	Engine *sql.Engine
	// Users, if set, must log in with HTTP Basic.
	Users *auth.Users
	// Hosts are the names, besides localhost and IP addresses, under which
	// clients may reach the server.
	Hosts []string
	// Origins are the sites, such as https://example.org, whose pages may use
	// /sparql and /store. "*" lets every site read, and none write.
	Origins []string
	// MaxRequestBytes limits a query or an update, and MaxUploadBytes a document
	// sent to /store.
	MaxRequestBytes, MaxUploadBytes int64
	// MaxClients limits the connections, and also the requests under way.
	MaxClients int
	// Metrics, if set, is served at /metrics.
	Metrics http.Handler
	Logger  *slog.Logger

	// stallLimit is how long a client may neither send its body nor take the answer.
	stallLimit time.Duration
}

type server struct {
	Config
	guard    *guard
	options  sql.Options
	console  http.Handler
	plans    *cache.Cache[planKey, *sparql.Query]
	requests atomic.Int64
}

// New returns the handler for all routes. It sets deadlines as it goes.
func New(config Config) (http.Handler, error) { return newRoutes(config) }

func newRoutes(config Config) (*server, error) {
	config.MaxClients = cmp.Or(config.MaxClients, DefaultMaxClients)
	config.stallLimit = cmp.Or(config.stallLimit, defaultStallLimit)
	config.MaxRequestBytes = cmp.Or(config.MaxRequestBytes, DefaultMaxRequestBytes)
	config.MaxUploadBytes = cmp.Or(config.MaxUploadBytes, DefaultMaxUploadBytes)
	config.Logger = cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	guard, err := newGuard(config)
	if err != nil {
		return nil, err
	}
	return &server{
		Config:  config,
		guard:   guard,
		options: config.Engine.Options(),
		console: console.New(config.Engine, consoleSession),
		plans:   cache.New[planKey, *sparql.Query](planCacheBytes),
	}, nil
}

// ServeHTTP routes by hand: a ServeMux would redirect the paths that name graphs.
func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	client := pace(w, r, s.stallLimit)
	defer client.leave()
	x := &exchange{server: s, w: client, r: r}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	defer s.requests.Add(-1)
	defer x.finish()
	if x.err = x.admit(s.requests.Add(1)); x.err != nil {
		return
	}
	switch path := r.URL.Path; {
	case path == "/healthz":
		x.err = x.health()
	case path == "/sparql" || path == "/sparql/":
		x.err = x.serveData((*exchange).protocol)
	case path == graphStorePath || directGraphPath(path):
		x.err = x.serveData((*exchange).graphStore)
	case path == "/metrics" && s.Metrics != nil:
		x.err = x.servePage(s.Metrics)
	case path == "/" || strings.HasPrefix(path, "/console/"):
		x.err = x.servePage(s.console)
	default:
		x.err = refuse(http.StatusNotFound, "there is nothing here; try /, /sparql or /store")
	}
}

// health needs no login and takes any Host, as load balancers require.
func (x *exchange) health() error {
	if _, err := x.Store.Stats(); err != nil {
		return err
	}
	x.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, err := io.WriteString(x.w, "ok\n")
	return err
}

// servePage is for the routes that other sites may never use.
func (x *exchange) servePage(page http.Handler) (err error) {
	if err := x.guard.checkSameSite(x.r); err != nil {
		return err
	}
	if x.user, err = x.guard.logIn(x.w, x.r); err != nil {
		return err
	}
	body, err := x.readBody()
	if err != nil {
		return err
	}
	r := x.r.WithContext(context.WithValue(x.r.Context(), userKey{}, x.user))
	r.Body = io.NopCloser(bytes.NewReader(body))
	page.ServeHTTP(x.w, r)
	return nil
}

type userKey struct{}

func consoleSession(r *http.Request) sql.SessionOptions {
	user := r.Context().Value(userKey{}).(auth.User)
	client, _ := netip.ParseAddrPort(r.RemoteAddr) // the zero value stands for none
	return sql.SessionOptions{User: cmp.Or(user.Name, "console"), Database: "tpgwire", ReadOnly: user.ReadOnly, Network: sql.Network{Client: client}}
}

// serveData is for the routes that CORS can open.
func (x *exchange) serveData(serve func(*exchange) error) error {
	access, err := x.guard.checkSite(x.w, x.r)
	if err != nil {
		return err
	}
	if x.r.Method == http.MethodOptions {
		answerPreflight(x.w)
		return nil
	}
	if x.user, err = x.guard.logIn(x.w, x.r); err != nil {
		return err
	}
	if x.r.Method != http.MethodPost && x.r.Method != http.MethodPut {
		if _, err := x.readBody(); err != nil {
			return err
		}
	}
	x.siteMayWrite, x.started = access == siteWrites, time.Now()

	memory := x.Engine.NewBudget()
	defer memory.Reset()
	x.ctx = warning.With(budget.With(x.r.Context(), memory), &x.warnings)
	return serve(x)
}

// limitTime starts the statement's clock. An upload is not on it.
func (x *exchange) limitTime() (stop context.CancelFunc) {
	if x.Engine.Defaults().StatementTimeout == 0 {
		return func() {}
	}
	x.ctx, stop = context.WithTimeout(x.ctx, x.Engine.Defaults().StatementTimeout)
	return stop
}
