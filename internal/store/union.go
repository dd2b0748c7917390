package store

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/budget"
)

// A generation keeps at most maxUnions unions, and of those only as many as hold
// unionCopies times its statements, and take a quarter of a query's memory.
const (
	maxUnions   = 16
	unionCopies = 3
)

// unionCache holds a generation's unions of graphs, the last used first.
type unionCache struct {
	mu     sync.Mutex
	unions []*union
	// limit is the memory of a query, or 0 while none has had a limit.
	limit atomic.Int64
}

// room returns the bytes that a union may take. A larger one lies in a temporary file.
func (c *unionCache) room() uint64 {
	if limit := c.limit.Load(); limit > 0 {
		return uint64(limit) / 4
	}
	return math.MaxInt64
}

// Union is the set union of some graphs. Its node and all slices of that are valid while
// the snapshot is, and only as long as the Union itself is referred to.
type Union struct {
	hypertrie.Node
	file *mappedUnion
}

// union is the set union of some graphs at one snapshot. It moves to another by
// the changes between the two, in either direction.
type union struct {
	// graphs is sorted, or nil for all graphs.
	graphs []ID
	// queried tells it from one that only a merge has built.
	queried atomic.Bool
	// copied counts the triples that it holds, and held is their bytes in memory.
	copied, held atomic.Uint64
	// turn guards the rest.
	turn chan struct{}
	// at is nil while nothing is built.
	at      *Snapshot
	overlay *hypertrie.Overlay
	file    *mappedUnion
	// repeats counts, for a triple in several of the graphs, all but one. It is nil if
	// there is no room for it.
	repeats map[hypertrie.Tuple]int
}

// UnionAll returns the set union of all graphs, the default one included.
func (s *Snapshot) UnionAll(ctx context.Context) (hypertrie.Node, error) {
	if s.namedGraphs == 0 {
		return s.defaultGraph, nil
	}
	if node := s.unionAll.Load(); node != nil {
		return *node, nil
	}
	all, err := s.queryUnion(ctx, nil)
	if err != nil {
		return hypertrie.Node{}, err
	}
	// The snapshot thereby refers to the whole Union, of which the first to come counts.
	s.unionAll.CompareAndSwap(nil, &all.Node)
	return *s.unionAll.Load(), nil
}

// Union returns the set union of graphs. The first call for them in a generation
// builds it; later ones cost what has changed since.
func (s *Snapshot) Union(ctx context.Context, graphs []ID) (_ Union, err error) {
	defer blockfile.Recover(&err)
	graphs = slices.Compact(slices.Sorted(slices.Values(graphs)))
	switch len(graphs) {
	case 0:
		return Union{Node: emptyGraph}, nil
	case 1:
		return Union{Node: s.Graph(graphs[0])}, nil
	}
	return s.queryUnion(ctx, graphs)
}

func (s *Snapshot) queryUnion(ctx context.Context, graphs []ID) (Union, error) {
	if limit := budget.From(ctx).Limit(); limit > 0 {
		s.main.unions.limit.Store(limit)
	}
	u := s.findUnion(graphs)
	u.queried.Store(true)
	return u.moveTo(ctx, s)
}

func (s *Snapshot) findUnion(graphs []ID) *union {
	c := &s.main.unions
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.unions, func(u *union) bool { return slices.Equal(u.graphs, graphs) })
	if at < 0 {
		for copied, held := uint64(0), uint64(0); at+1 < min(len(c.unions), maxUnions-1); at++ {
			copied, held = copied+c.unions[at+1].copied.Load(), held+c.unions[at+1].held.Load()
			if copied > (unionCopies-1)*s.statements || held > c.room() {
				break
			}
		}
		at++
		c.unions = append(slices.Delete(c.unions, at, len(c.unions)), &union{graphs: graphs, turn: make(chan struct{}, 1)})
	}
	u := c.unions[at]
	copy(c.unions[1:], c.unions[:at])
	c.unions[0] = u
	return u
}

// prepareUnions builds the unions that were queried in an older generation, so that
// no query has to wait for them after a merge.
func (s *Snapshot) prepareUnions(ctx context.Context, old *Snapshot) {
	cache := &old.main.unions
	s.main.unions.limit.Store(cache.limit.Load())
	cache.mu.Lock()
	unions := slices.DeleteFunc(slices.Clone(cache.unions), func(u *union) bool { return !u.queried.Load() })
	cache.mu.Unlock()
	for _, u := range slices.Backward(unions) {
		var graphs []ID
		for _, id := range u.graphs {
			if !old.hasTerm(id) {
				continue
			}
			if id, ok := s.LookupKey(old.AppendKey(nil, id)); ok {
				graphs = append(graphs, id)
			}
		}
		if slices.Sort(graphs); u.graphs == nil || len(graphs) > 1 {
			_, _ = s.findUnion(graphs).moveTo(ctx, s) // after an error the first query builds it
		}
	}
}

func (u *union) moveTo(ctx context.Context, s *Snapshot) (_ Union, err error) {
	select {
	case u.turn <- struct{}{}:
	case <-ctx.Done():
		return Union{}, ctx.Err()
	}
	defer func() { <-u.turn }()
	defer blockfile.Recover(&err)
	from := u.at
	u.at = nil
	if from == nil || from.history != s.history && !u.follow(from, s) {
		if err := u.build(ctx, s); err != nil {
			return Union{}, err
		}
	}
	u.at = s
	return Union{u.overlay.Snapshot(), u.file}, nil
}

func (u *union) graphsAt(s *Snapshot) []ID {
	if u.graphs == nil {
		return append([]ID{DefaultGraph}, s.Graphs()...)
	}
	return u.graphs
}

func (u *union) has(graph ID) bool {
	_, found := slices.BinarySearch(u.graphs, graph)
	return found || u.graphs == nil
}

// follow applies the changes between two snapshots, unless building is quicker.
func (u *union) follow(from, to *Snapshot) bool {
	touched := map[quad]struct{}{}
	limit := u.overlay.Snapshot().Size()/rebuildRatio + 64
	for a, b := from.history, to.history; a != b; {
		// The one that is further along cannot be an ancestor of the other.
		if a.tuplesSoFar() < b.tuplesSoFar() {
			a, b = b, a
		}
		if u.has(a.graph) {
			if uint64(len(touched)+len(a.tuples))+a.cleared.Size() > limit {
				return false
			}
			for _, t := range slices.AppendSeq(slices.Clip(a.tuples), a.cleared.All()) {
				touched[quad{a.graph, t}] = struct{}{}
			}
		}
		a = a.before
	}
	if u.repeats == nil {
		return u.followByLookingUp(to, touched)
	}
	present := u.overlay.Snapshot()
	counts := map[hypertrie.Tuple]int{}
	for q := range touched {
		if _, ok := counts[q.triple]; !ok && present.Contains(q.triple) {
			counts[q.triple] = 1 + u.repeats[q.triple]
		}
		if was, is := from.Graph(q.graph).Contains(q.triple), to.Graph(q.graph).Contains(q.triple); is && !was {
			counts[q.triple]++
		} else if was && !is {
			counts[q.triple]--
		}
	}
	var inserted, deleted []hypertrie.Tuple
	for t, count := range counts {
		if delete(u.repeats, t); count > 1 {
			u.repeats[t] = count - 1
		}
		if count > 0 {
			inserted = append(inserted, t)
		} else {
			deleted = append(deleted, t)
		}
	}
	u.overlay.Delete(deleted...)
	u.overlay.Insert(inserted...)
	return true
}

// followByLookingUp asks each graph about each triple that may have changed, unless
// building is quicker.
func (u *union) followByLookingUp(to *Snapshot, touched map[quad]struct{}) bool {
	graphs := u.graphsAt(to)
	if uint64(len(touched))*uint64(len(graphs)) > u.copied.Load() {
		return false
	}
	var inserted, deleted []hypertrie.Tuple
	for q := range touched {
		if slices.ContainsFunc(graphs, func(graph ID) bool { return to.Graph(graph).Contains(q.triple) }) {
			inserted = append(inserted, q.triple)
		} else {
			deleted = append(deleted, q.triple)
		}
	}
	u.overlay.Delete(deleted...)
	u.overlay.Insert(inserted...)
	return true
}
