package hypertrie

import (
	"iter"
	"math/bits"
)

// nodeTable finds a context's nodes by hash. It is open-addressed, so a look-up
// costs one cache miss and colliding nodes simply lie side by side.
type nodeTable struct {
	slots []nodeSlot
	count int
}

type nodeSlot struct {
	hash uint64
	node *memNode
}

const minNodeSlots = 8

func (t *nodeTable) home(hash uint64) int {
	home, _ := bits.Mul64(hash*0x9e3779b97f4a7c15, uint64(len(t.slots)))
	return int(home)
}

func (t *nodeTable) after(i int) int { return (i + 1) & (len(t.slots) - 1) }

func (t *nodeTable) withHash(hash uint64) iter.Seq[*memNode] {
	return func(yield func(*memNode) bool) {
		for i := t.home(hash); t.count > 0 && t.slots[i].node != nil; i = t.after(i) {
			if t.slots[i].hash == hash && !yield(t.slots[i].node) {
				return
			}
		}
	}
}

func (t *nodeTable) add(n *memNode) {
	if t.count++; 2*t.count > len(t.slots) {
		t.resize(max(minNodeSlots, 2*len(t.slots)))
	}
	t.place(nodeSlot{n.hash, n})
}

func (t *nodeTable) place(slot nodeSlot) {
	i := t.home(slot.hash)
	for t.slots[i].node != nil {
		i = t.after(i)
	}
	t.slots[i] = slot
}

func (t *nodeTable) resize(size int) {
	old := t.slots
	t.slots = make([]nodeSlot, size)
	for _, slot := range old {
		if slot.node != nil {
			t.place(slot)
		}
	}
}

func (t *nodeTable) remove(n *memNode) {
	gap := t.home(n.hash)
	for t.slots[gap].node != n {
		gap = t.after(gap)
	}
	// Later slots move up unless that would put them before their home.
	mask := len(t.slots) - 1
	for i := t.after(gap); t.slots[i].node != nil; i = t.after(i) {
		if (i-t.home(t.slots[i].hash))&mask >= (i-gap)&mask {
			t.slots[gap], gap = t.slots[i], i
		}
	}
	t.slots[gap] = nodeSlot{}
	if t.count--; 16*t.count < len(t.slots) && len(t.slots) > minNodeSlots {
		t.resize(len(t.slots) / 2)
	}
}
