package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/dict"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/store/bulk"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// generation is a main partition, with all that depends on its numbering of terms.
type generation struct {
	mainFiles
	folder *folder

	dictionary *dict.Dict
	sortedEnd  ID
	groups     func() []groupSpan
	// index is nil in the generation 0, which is empty and has no files.
	index     *hypertrie.File
	directory hypertrie.Node
	mappings  [2]vfs.Mapping // parallel to mainSuffixes

	context *hypertrie.Context
	terms   deltaTerms
	cache   atomic.Pointer[termCache]
	unions  unionCache
	// twins tells whether main may have any.
	twins atomic.Int32

	// refs has a cache line to itself, as every query writes to it.
	_    [64]byte
	refs atomic.Int64
	_    [56]byte
}

// counter gives out the numbers that must never repeat in a process.
var counter atomic.Uint64

// openGeneration returns a generation with one reference.
func (f *folder) openGeneration(number uint64) (_ *generation, err error) {
	g := &generation{folder: f, dictionary: &dict.Dict{}, context: f.options.newContext()}
	g.number = number
	g.groups = sync.OnceValue(g.findGroups)
	g.refs.Store(1)
	f.use(number)
	if number != 0 {
		if err := g.load(); err != nil {
			g.release()
			return nil, err
		}
	}
	g.sortedEnd = ID(g.dictionary.Len()) + 1
	return g, nil
}

func (g *generation) load() (err error) {
	fs := g.folder.options.FS
	for i := range g.mappings {
		if g.folder.options.InMemory {
			g.mappings[i].Bytes, err = vfs.ReadFile(fs, g.path(i))
		} else {
			g.mappings[i], err = fs.Map(g.path(i))
		}
		if err != nil {
			return err
		}
	}
	if g.dictionary, err = dict.Load(g.path(dictionaryFile), g.mappings[dictionaryFile].Bytes); err != nil {
		return err
	}
	if g.index, err = hypertrie.Load(g.path(indexFile), g.mappings[indexFile].Bytes); err != nil {
		return err
	}
	if roots := g.index.Roots(); roots < 2 || g.index.Root(roots-1).Depth() != 2 || g.index.Root(0).Depth() != 3 {
		return g.badIndex("it lacks the default graph or the list of graphs")
	}
	g.directory = g.index.Root(g.index.Roots() - 1)
	for i, m := range g.mappings {
		g.files[i] = identify(m.Bytes)
	}
	return nil
}

// build returns a new generation that has the snapshot and the input, if any.
func (f *folder) build(ctx context.Context, from *Snapshot, input *bulk.Input) (_ *generation, err error) {
	if err := from.main.verify(); err != nil {
		return nil, err
	}
	number := f.reserve()
	defer f.unuse(number)
	dictionary, index := f.mainPath(number, dictionaryFile), f.mainPath(number, indexFile)
	if err := bulk.Build(ctx, &f.bulk, from, input, dictionary, index); err != nil {
		return nil, err
	}
	g, err := f.openGeneration(number)
	if err != nil {
		return nil, err
	}
	if g.statements, err = g.countStatements(); err != nil {
		g.release()
		return nil, err
	}
	return g, nil
}

// verify reads every checksum anew, so that bytes which went bad after their first
// use are not copied into a file that vouches for them.
func (g *generation) verify() error {
	for file := 0; g.index != nil && file < len(g.mappings); file++ {
		blocks, err := blockfile.Load(g.path(file), g.mappings[file].Bytes)
		if err == nil {
			err = blocks.Check()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *generation) countStatements() (n uint64, err error) {
	defer blockfile.Recover(&err)
	for root := range g.namedGraphs() + 1 {
		n += g.index.Root(root).Size()
	}
	return n, nil
}

func (g *generation) path(file int) string { return g.folder.mainPath(g.number, file) }

func (g *generation) badIndex(reason string) error {
	return &CorruptError{File: g.path(indexFile), Reason: reason}
}

func (g *generation) strayID(id ID) error {
	return g.badIndex(fmt.Sprintf("no term has the id %d", id))
}

func (g *generation) badTerm(id ID) error {
	return &CorruptError{File: g.path(dictionaryFile), Reason: fmt.Sprintf("term %d is malformed", id)}
}

func (g *generation) namedGraphs() int {
	if g.index == nil {
		return 0
	}
	return g.index.Roots() - 2
}

func (g *generation) graphIDs() iter.Seq[ID] { return g.directory.Keys(0) }

var emptyGraph = hypertrie.Freeze(3, nil)

func (g *generation) graph(id ID) (_ hypertrie.Node, exists bool) {
	switch {
	case g.index == nil:
		return emptyGraph, id == DefaultGraph
	case id == DefaultGraph:
		return g.index.Root(0), true
	}
	roots := g.directory.Slice(0, id).Edges(0)
	root, ok := roots.Next(0)
	if !ok {
		return emptyGraph, false
	}
	if root > ID(g.namedGraphs()) || g.index.Root(int(root)).Depth() != 3 {
		panic(g.badIndex("its list of graphs is malformed"))
	}
	return g.index.Root(int(root)), true
}

// tryRetain fails once the last reference has gone.
func (g *generation) tryRetain() bool {
	for {
		refs := g.refs.Load()
		if refs <= 0 {
			return false
		}
		if g.refs.CompareAndSwap(refs, refs+1) {
			return true
		}
	}
}

// slowToFree is the size of files whose removal no query should wait for.
const slowToFree = 8 << 20

func (g *generation) release() {
	switch refs := g.refs.Add(-1); {
	case refs > 0:
	case refs < 0:
		panic("store: a snapshot was released twice")
	case g.files[indexFile].size+g.files[dictionaryFile].size > slowToFree && !g.folder.closed.Load():
		go g.free()
	default:
		g.free()
	}
}

func (g *generation) free() {
	if err := errors.Join(g.mappings[0].Close(), g.mappings[1].Close()); err != nil {
		g.folder.options.Logger.Warn("unmapping failed", "error", err)
	}
	// A cached plan may keep the generation reachable.
	g.cache.Store(nil)
	g.folder.unuse(g.number)
}
