package main

import (
	"cmp"
	"errors"
	"os"
	"runtime/debug"
	"time"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sparql/remote"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

// storeFlag is the folder that most commands work on.
type storeFlag struct {
	DB string `name:"db" required:"" placeholder:"DIR" help:"The store's folder."`
}

// with runs f on the open store.
func (s storeFlag) with(options store.Options, f func(*store.Store) error) error {
	st, err := store.Open(s.DB, options)
	if err != nil {
		return err
	}
	return errors.Join(f(st), st.Close())
}

type memoryFlag struct {
	Memory byteSize `placeholder:"2GiB" help:"Memory for loads, a merge or a transaction; beyond it, they spill to disk. The default is 2GiB, or a server's --total-memory if that is less."`
}

// confine keeps the collector's slack within the budget too. It is for commands
// that do nothing but load or merge.
func (f memoryFlag) confine() { confineTo(cmp.Or(int64(f.Memory), store.DefaultMemory)) }

// confineTo makes the collector work harder as the heap nears a size. It yields to GOMEMLIMIT.
func confineTo(bytes int64) {
	const least = 128 << 20 // below this, the collector would never rest
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(bytes, least))
	}
}

// engineFlags apply wherever queries run.
type engineFlags struct {
	Set             map[string]string `placeholder:"NAME=VALUE" help:"A setting of every session, such as statement_timeout=30s. Repeatable."`
	QueryMemory     byteSize          `default:"2GiB" help:"Memory that one query may hold."`
	AllowLoadFolder []string          `placeholder:"DIR" help:"A folder that SPARQL's LOAD may read. Repeatable."`
	AllowLoadHost   []string          `placeholder:"HOST" help:"A host that SPARQL's LOAD may fetch from. Repeatable."`
	AllowService    []string          `placeholder:"HOST" help:"A host that SPARQL's SERVICE may call. Repeatable."`
	RemoteTimeout   time.Duration     `default:"1m" help:"How long one SERVICE call or LOAD may take."`
	contextFlag
}

func (f engineFlags) options(storeOptions store.Options) database.Options {
	storeOptions.Contexts = f.contexts
	return database.Options{
		Store:  storeOptions,
		Engine: sql.Options{Settings: f.Set, QueryMemory: int64(f.QueryMemory), Version: programVersion()},
		Remote: remote.Config{LoadFolders: f.AllowLoadFolder, LoadHosts: f.AllowLoadHost, ServiceHosts: f.AllowService, Timeout: f.RemoteTimeout},
	}
}
