package store

import (
	"context"
	"hash/maphash"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/store/bulk"
)

// A generation keeps at most maxUnions unions, and of those only as many as hold
// unionCopies times its statements.
const (
	maxUnions   = 16
	unionCopies = 3
)

// unionCache holds a generation's unions of graphs, the last used first.
type unionCache struct {
	mu     sync.Mutex
	unions []*union
}

// union is the set union of some graphs at one snapshot. It moves to another by
// the changes between the two, in either direction.
type union struct {
	// graphs is sorted, or nil for all graphs.
	graphs []ID
	// queried tells it from one that only a merge has built.
	queried atomic.Bool
	// copied counts the triples that it holds in memory.
	copied atomic.Uint64
	// turn guards the rest.
	turn chan struct{}
	// at is nil while nothing is built.
	at      *Snapshot
	overlay *hypertrie.Overlay
	// repeats counts, for a triple in several of the graphs, all but one.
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
	node, err := s.queryUnion(ctx, nil)
	if err == nil {
		s.unionAll.Store(&node)
	}
	return node, err
}

// Union returns the set union of graphs. The first call for them in a generation
// builds it; later ones cost what has changed since.
func (s *Snapshot) Union(ctx context.Context, graphs []ID) (_ hypertrie.Node, err error) {
	defer blockfile.Recover(&err)
	graphs = slices.Compact(slices.Sorted(slices.Values(graphs)))
	switch len(graphs) {
	case 0:
		return emptyGraph, nil
	case 1:
		return s.Graph(graphs[0]), nil
	}
	return s.queryUnion(ctx, graphs)
}

func (s *Snapshot) queryUnion(ctx context.Context, graphs []ID) (hypertrie.Node, error) {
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
		for copied := uint64(0); at+1 < min(len(c.unions), maxUnions-1); at++ {
			if copied += c.unions[at+1].copied.Load(); copied > (unionCopies-1)*s.statements {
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

func (u *union) moveTo(ctx context.Context, s *Snapshot) (_ hypertrie.Node, err error) {
	select {
	case u.turn <- struct{}{}:
	case <-ctx.Done():
		return hypertrie.Node{}, ctx.Err()
	}
	defer func() { <-u.turn }()
	defer blockfile.Recover(&err)
	from := u.at
	u.at = nil
	if from == nil || from.history != s.history && !u.follow(from, s) {
		if err := u.build(ctx, s); err != nil {
			return hypertrie.Node{}, err
		}
	}
	u.at = s
	return u.overlay.Snapshot(), nil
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

func (u *union) build(ctx context.Context, s *Snapshot) error {
	ids := u.graphs
	if ids == nil {
		ids = append([]ID{DefaultGraph}, s.Graphs()...)
	}
	graphs := make([]hypertrie.Node, len(ids))
	var total uint64
	largest := 0
	for i, id := range ids {
		graphs[i] = s.Graph(id)
		if total += graphs[i].Size(); graphs[i].Size() > graphs[largest].Size() {
			largest = i
		}
	}
	u.overlay, u.repeats = nil, map[hypertrie.Tuple]int{}
	if rest := total - graphs[largest].Size(); rest <= min(total/rebuildRatio, maxMergeThreshold) {
		u.copied.Store(rest * rebuildRatio) // an overlay takes about that much more room
		return u.extend(ctx, s, ids[largest], slices.Delete(graphs, largest, largest+1))
	}
	u.copied.Store(total)
	node, err := bulk.Union(ctx, &s.main.folder.bulk, graphs)
	if err != nil {
		return err
	}
	u.overlay = hypertrie.NewContext().NewOverlay(node)
	if node.Size() < total {
		u.countRepeats(triples(ctx, graphs), total)
	}
	return ctx.Err()
}

// triples ends early if the context does.
func triples(ctx context.Context, graphs []hypertrie.Node) iter.Seq[hypertrie.Tuple] {
	return func(yield func(hypertrie.Tuple) bool) {
		n := 0
		for _, graph := range graphs {
			for t := range graph.All() {
				if n++; n%maxOpStatements == 0 && ctx.Err() != nil || !yield(t) {
					return
				}
			}
		}
	}
}

// extend lays small graphs over a large one, which is not copied.
func (u *union) extend(ctx context.Context, s *Snapshot, large ID, small []hypertrie.Node) error {
	base, _ := s.main.graph(large)
	changes, changed := s.changed.get(large)
	if changed && changes.cleared {
		base = emptyGraph
	}
	u.overlay = hypertrie.NewContext().NewOverlay(base)
	if changed {
		u.overlay.Delete(slices.Collect(changes.removed.All())...)
		u.overlay.Insert(slices.Collect(changes.added.All())...)
	}
	inLarge, others := s.Graph(large), map[hypertrie.Tuple]bool{}
	var fresh []hypertrie.Tuple
	for t := range triples(ctx, small) {
		if others[t] || inLarge.Contains(t) {
			u.repeats[t]++
		} else if others[t], fresh = true, append(fresh, t); len(fresh) == maxOpStatements {
			u.overlay.Insert(fresh...)
			fresh = fresh[:0]
		}
	}
	u.overlay.Insert(fresh...)
	return ctx.Err()
}

// countRepeats finds the suspects with two bits for each hash first, so that only
// they need an entry in the map.
func (u *union) countRepeats(all iter.Seq[hypertrie.Tuple], total uint64) {
	words := total/4 + 1
	once, twice := make([]uint64, words), make([]uint64, words)
	bit := func(t hypertrie.Tuple) (word, mask uint64) {
		hash := maphash.Comparable(seed, t)
		return hash >> 6 % words, 1 << (hash & 63)
	}
	for t := range all {
		word, mask := bit(t)
		twice[word] |= once[word] & mask
		once[word] |= mask
	}
	counts := map[hypertrie.Tuple]int{}
	for t := range all {
		if word, mask := bit(t); twice[word]&mask != 0 {
			counts[t]++
		}
	}
	for t, count := range counts {
		if count > 1 {
			u.repeats[t] = count - 1
		}
	}
}
