package driver

import (
	"context"
	stdsql "database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql/remote"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

func init() { stdsql.Register("tpgwire", opener{}) }

// Config says which store to open, and how. Only Dir is required.
type Config struct {
	// Dir is the store's folder, which is created if missing, or ":memory:".
	Dir string
	// ReadOnly opens an existing store without changing or locking it, so it
	// also works beside a process that writes, and sees that one's commits.
	ReadOnly bool
	// Preload reads the store's files into memory instead of mapping them.
	Preload bool
	// LoadMemory is the budget of loads, of a merge and of a transaction's changes,
	// in bytes. The default is 2 GiB, or TotalMemory if that is less.
	LoadMemory int64
	// QueryMemory and TotalMemory bound, in bytes, what one query and all queries
	// together may hold for sorting, grouping and joining. The defaults
	// are 2 GiB and 8 GiB.
	QueryMemory, TotalMemory int64
	// Settings are those of every connection, such as "statement_timeout": "30s".
	Settings map[string]string
	// LoadFolders and LoadHosts are where SPARQL's LOAD may read, and
	// ServiceHosts whom its SERVICE may call. By default there are none. A host
	// is a name, for ports 80 and 443, or "name:port".
	LoadFolders, LoadHosts, ServiceHosts []string
	// Contexts maps the IRI of a remote JSON-LD context, which is never fetched,
	// to the file that stands for it. NewConnector reads the files.
	Contexts map[string]string
	// OnWarning is told of each warning, such as that a SPARQL filter compared a date
	// with a dateTime. It is called while the statement runs or its rows are read, from
	// any connection's goroutine, and must not use that connection.
	OnWarning func(message string)
}

// NewConnector returns a connector for sql.OpenDB. Closing that sql.DB closes the store.
func NewConnector(config Config) (_ driver.Connector, err error) {
	switch {
	case config.Dir == "":
		return nil, errors.New(`tpgwire: name a folder, or ":memory:"`)
	case config.LoadMemory < 0 || config.QueryMemory < 0 || config.TotalMemory < 0:
		return nil, errors.New("tpgwire: a memory limit is negative")
	case config.Dir == database.Memory && config.ReadOnly:
		return nil, errors.New("tpgwire: a store in memory starts empty, so it cannot be read-only")
	case config.Dir != database.Memory:
		// The working directory may change before the first connection.
		if config.Dir, err = filepath.Abs(config.Dir); err != nil {
			return nil, fmt.Errorf("tpgwire: %w", err)
		}
	}
	contexts, err := rdfio.ReadContexts(config.Contexts)
	if err != nil {
		return nil, fmt.Errorf("tpgwire: JSON-LD context: %w", err)
	}
	return &connector{dir: config.Dir, onWarning: config.OnWarning, options: database.Options{
		Store:  store.Options{ReadOnly: config.ReadOnly, InMemory: config.Preload, Memory: config.LoadMemory, Contexts: contexts},
		Engine: sql.Options{QueryMemory: config.QueryMemory, TotalMemory: config.TotalMemory, Settings: maps.Clone(config.Settings)},
		Remote: remote.Config{
			LoadFolders:  slices.Clone(config.LoadFolders),
			LoadHosts:    slices.Clone(config.LoadHosts),
			ServiceHosts: slices.Clone(config.ServiceHosts),
		},
	}}, nil
}

// opener is the registered driver.
type opener struct{}

func (opener) OpenConnector(dsn string) (driver.Connector, error) {
	config, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	return NewConnector(config)
}

// Open serves callers that bypass database/sql. Each gets a ":memory:" of its own.
func (o opener) Open(dsn string) (driver.Conn, error) {
	c, err := o.OpenConnector(dsn)
	if err != nil {
		return nil, err
	}
	defer c.(*connector).Close()
	return c.Connect(context.Background())
}

// connector opens its store at first use, and holds it until Close. It is also
// its own Driver, which is how the wire server finds the store of a sql.DB.
type connector struct {
	opener
	dir       string
	options   database.Options
	onWarning func(message string)

	mu     sync.Mutex
	db     *database.DB
	closed bool
}

var _ database.Source = (*connector)(nil)

func (c *connector) Driver() driver.Driver { return c }

func (c *connector) Acquire() (_ *database.DB, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, errors.New("tpgwire: the database is closed")
	}
	if c.db == nil {
		if c.db, err = database.Open(c.dir, c.options); err != nil {
			return nil, fmt.Errorf("tpgwire: %w", err)
		}
	}
	return c.db.Retain(), nil
}

func (c *connector) Connect(ctx context.Context) (driver.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	db, err := c.Acquire()
	if err != nil {
		return nil, err
	}
	session, err := db.Engine.NewSession(sql.SessionOptions{User: "tpgwire", Database: "tpgwire", Notice: c.notice})
	if err != nil {
		return nil, errors.Join(publicError(err), db.Release())
	}
	return &conn{db: db, session: session}, nil
}

func (c *connector) notice(severity, _, message string) {
	if severity == "WARNING" && c.onWarning != nil {
		c.onWarning(message)
	}
}

func (c *connector) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	db := c.db
	c.db, c.closed = nil, true
	if db == nil {
		return nil
	}
	return db.Release()
}
