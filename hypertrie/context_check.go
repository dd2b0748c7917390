package hypertrie

import (
	"errors"
	"fmt"
	"slices"
)

// Check verifies the context's invariants: hashes, sizes and reference counts
// are right, all edge maps of a node hold the same entries, no node is stored
// twice, and none is stored that no trie reaches.
func (c *Context) Check() error {
	a := audit{nodes: map[*memNode]int32{}, branches: map[*branch]int32{}}
	for t := range c.tries {
		a.reach(t.root)
	}
	for b, refs := range a.branches {
		if b.refs != refs {
			return fmt.Errorf("hypertrie: an edge map counts %d references and has %d", b.refs, refs)
		}
		if !b.wellFormed() {
			return errors.New("hypertrie: an edge map is malformed")
		}
	}
	stored := 0
	for _, slot := range c.nodes.slots {
		if n := slot.node; n != nil {
			if err := c.checkNode(n, slot.hash, a.nodes[n]); err != nil {
				return fmt.Errorf("hypertrie: the node of depth %d and size %d with hash %x %w", n.depth, n.size, slot.hash, err)
			}
			stored++
		}
	}
	if stored != len(a.nodes) || stored != c.Len() {
		return fmt.Errorf("hypertrie: the context counts %d nodes, stores %d and reaches %d", c.Len(), stored, len(a.nodes))
	}
	return nil
}

// audit counts the references to everything that can be reached.
type audit struct {
	nodes    map[*memNode]int32
	branches map[*branch]int32
}

func (a *audit) reach(l link) {
	if l.node == nil {
		return
	}
	if a.nodes[l.node]++; a.nodes[l.node] == 1 {
		for _, edges := range l.node.edges {
			a.reachBranch(edges)
		}
	}
}

func (a *audit) reachBranch(b *branch) {
	if b == nil {
		return
	}
	if a.branches[b]++; a.branches[b] > 1 {
		return
	}
	if b.parts != nil {
		for _, part := range b.parts {
			a.reachBranch(part)
		}
	}
	for _, l := range b.links {
		a.reach(l)
	}
}

// wellFormed reports whether b has the one shape that its keys call for.
func (b *branch) wellFormed() bool {
	if b.parts == nil {
		return b.count == len(b.keys) && b.count > 0 && b.count <= maxBucketKeys &&
			slices.IsSorted(b.keys) && b.low == b.keys[0] && b.high == b.keys[b.count-1]
	}
	want := joinParts(*b.parts, b.shift)
	return b.count > maxBucketKeys && b.shift == splitShift(b.low, b.high) &&
		b.count == want.count && b.low == want.low && b.high == want.high && b.summary == want.summary
}

func (c *Context) checkNode(n *memNode, hash uint64, refs int32) error {
	if n.refs != refs || refs == 0 {
		return fmt.Errorf("counts %d references and has %d", n.refs, refs)
	}
	if (n.size == 1) != (n.edges[0] == nil) || n.size == 1 && n.depth == 1 {
		return errors.New("has the wrong form for its size")
	}
	node := Node{added: link{node: n}, depth: int(n.depth)}
	entries := slices.Collect(node.All())
	var want uint64
	for _, t := range entries {
		want ^= c.hash(t)
	}
	if n.hash != want || hash != want || n.size != uint64(len(entries)) {
		return fmt.Errorf("has %d entries with hash %x", len(entries), want)
	}
	for dim := 1; dim < node.depth; dim++ {
		var others []Tuple
		for key, child := range node.Children(dim) {
			for t := range child.All() {
				others = append(others, t.with(dim, key))
			}
		}
		if slices.SortFunc(others, compareTuples); !slices.Equal(entries, others) {
			return errors.New("has edge maps that disagree")
		}
	}
	equals := 0
	for other := range c.nodes.withHash(hash) {
		if other == n || other.depth == n.depth && equalEntries(node, Node{added: link{node: other}, depth: node.depth}) {
			equals++
		}
	}
	if equals != 1 {
		return fmt.Errorf("is found %d times", equals)
	}
	return nil
}
