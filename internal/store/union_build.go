package store

import (
	"context"
	"fmt"
	"hash/maphash"
	"iter"
	"runtime"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/store/bulk"
)

// What a triple takes, roughly: in an overlay, in a frozen node with its sorting, in
// repeats, and in what the writer of a frozen node cannot spill.
const overlayBytes, frozenBytes, repeatBytes, writerBytes = 640, 128, 96, 12

// mappedUnion stands for the file of a large union, which goes when nothing refers to this.
type mappedUnion struct{ _ *byte }

func (u *union) build(ctx context.Context, s *Snapshot) error {
	ids := u.graphsAt(s)
	graphs := make([]hypertrie.Node, len(ids))
	var total uint64
	largest := 0
	for i, id := range ids {
		graphs[i] = s.Graph(id)
		if total += graphs[i].Size(); graphs[i].Size() > graphs[largest].Size() {
			largest = i
		}
	}
	u.overlay, u.file, u.repeats = nil, nil, map[hypertrie.Tuple]int{}
	room, rest := s.main.unions.room(), total-graphs[largest].Size()
	extends := rest <= min(total/rebuildRatio, maxMergeThreshold, room/overlayBytes)
	work := min(total*frozenBytes, room) + total*writerBytes
	if extends {
		work = rest * overlayBytes
	}
	memory := budget.From(ctx)
	if err := memory.Take(int64(work)); err != nil {
		return fmt.Errorf("building the union of %d graphs: %w", len(graphs), err)
	}
	defer memory.Give(int64(work))
	if extends {
		u.copied.Store(rest * rebuildRatio) // an overlay takes about that much more room
		u.held.Store(work)
		return u.extend(ctx, s, ids[largest], slices.Delete(graphs, largest, largest+1))
	}
	u.copied.Store(total)
	return u.freeze(ctx, s, graphs, total, room)
}

// freeze copies graphs into one node, in a file if it would take more than room.
func (u *union) freeze(ctx context.Context, s *Snapshot, graphs []hypertrie.Node, total, room uint64) error {
	config, mapped := s.main.folder.scratch(), total > room/frozenBytes
	config.Memory = int64(min(uint64(config.Memory), room))
	node, free, err := bulk.Union(ctx, config, graphs, mapped)
	if err != nil {
		return err
	}
	held := total * frozenBytes / 2
	if mapped {
		u.file, held = &mappedUnion{}, 0
		runtime.AddCleanup(u.file, func(free func()) { free() }, free)
	}
	u.overlay = hypertrie.NewContext().NewOverlay(node)
	// A sixteenth of the others is wrongly suspected on the way.
	if repeated := total - node.Size(); repeated > 0 && (repeated+total/16)*repeatBytes > room {
		u.repeats = nil
	} else if repeated > 0 {
		u.countRepeats(triples(ctx, graphs), total)
	}
	u.held.Store(held + uint64(len(u.repeats))*repeatBytes)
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
