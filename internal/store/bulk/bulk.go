// Package bulk builds a store's main partition, a dictionary and an index, from
// new statements and an old dataset. Loading and merging are this one pipeline.
//
// Each parser thread numbers the terms that it meets in a table of its own. When
// its share of memory is full, or the input ends, it sorts the terms and seals
// them with its statements as a run, in a temporary file or in memory. Build
// merges the terms of all runs and the live ones of the old dataset into the
// dictionary, which gives every term its final id, and then feeds the renumbered
// statements, graph by graph, to the index's writer.
//
// A term's id is its rank in the dictionary plus one, and the default graph's id
// is 0. The index has a root for each graph, the default graph first, and a last
// root of depth 2 that pairs each named graph's id with the number of its root.
package bulk

import (
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// ID is a term's id.
type ID = hypertrie.Key

// Config says what a build may use.
type Config struct {
	FS vfs.FS
	// TempName returns the name for another temporary file.
	TempName func() string
	// Memory is the budget in bytes.
	Memory int64

	// inputs counts the open Inputs, and collected what they hold.
	inputs, collected atomic.Int64
}

// Inputs returns the number of open Inputs, which share the budget.
func (c *Config) Inputs() int { return int(c.inputs.Load()) }

// The shares of Config.Memory. They leave room for garbage.
func (c *Config) collectMemory() int64 { return c.Memory / 2 }
func (c *Config) indexMemory() int64   { return c.Memory / 8 * 5 }

// checkEvery is how many terms or statements pass between checks for cancellation.
const checkEvery = 1 << 12
