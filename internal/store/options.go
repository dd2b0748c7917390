package store

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

const (
	// DefaultMemory is the default of Options.Memory.
	DefaultMemory = 2 << 30
	// leastMemory is what cannot spill may always take, whatever Options.Memory is.
	leastMemory        = 64 << 20
	defaultIdleTimeout = 30 * time.Second
)

// Options configure a Store. The zero value is ready to use.
type Options struct {
	// ReadOnly takes no lock and changes no file, so it works beside a process
	// that writes the store, whose commits it then follows.
	ReadOnly bool
	// MustExist refuses to create a store, as ReadOnly does.
	MustExist bool
	// OwnFolder refuses to create a store in a folder that holds other files.
	OwnFolder bool
	// Contexts stand for remote JSON-LD contexts, in every load.
	Contexts rdfio.Contexts
	// InMemory reads the main files into memory instead of mapping them.
	InMemory bool
	// Memory is the budget, in bytes, of all loads together, of a merge, and of a
	// transaction's changes.
	Memory int64
	// MergeThreshold is how many changed statements start a background merge. Zero
	// scales it with the store, and a negative number turns merging off.
	MergeThreshold int
	// IdleTimeout is how long an idle transaction may keep other writers waiting.
	IdleTimeout time.Duration
	// Logger gets what happens in the background.
	Logger *slog.Logger
	// FS stands in for the operating system's files.
	FS vfs.FS

	// transient means that the files end with the store.
	transient bool
	// newContext lets tests choose the delta's hash.
	newContext func() *hypertrie.Context
}

func (o Options) withDefaults() Options {
	if o.Memory <= 0 {
		o.Memory = DefaultMemory
	}
	if o.IdleTimeout <= 0 {
		o.IdleTimeout = defaultIdleTimeout
	}
	if o.FS == nil {
		o.FS = vfs.OS{}
	}
	if o.newContext == nil {
		o.newContext = hypertrie.NewContext
	}
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	return o
}
