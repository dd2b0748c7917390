package einsum

import "github.com/tpgwire/tpgwire/hypertrie"

// slot holds an operand sliced by some of its dimensions. Each set of dimensions
// has a slot of its own, so going deeper overwrites nothing that backtracking
// needs.
type slot struct {
	// A slice is taken when first used, which a rejected key never comes to.
	// Until then from and key say how.
	from *port
	key  hypertrie.Key
	// fresh has a bit for each dimension whose port is open on the present node,
	// and the bit sliced.
	fresh uint8
	ports [hypertrie.MaxDepth]*port
	node  hypertrie.Node
	// size is the node's size if the bit sized is fresh.
	size uint64
}

const (
	sliced = 1 << (hypertrie.MaxDepth + iota)
	sized
)

// port is one dimension of a slot.
type port struct {
	slot *slot
	dim  int
	bit  uint8
	keys int // edges.MaxLen()

	edges hypertrie.Edges
}

func (s *slot) set(node *hypertrie.Node) { s.node, s.fresh = *node, sliced }

func (s *slot) current() *hypertrie.Node {
	if s.fresh&sliced == 0 {
		s.from.edges.Descend(s.key, &s.node)
		s.fresh = sliced
	}
	return &s.node
}

func (s *slot) entries() uint64 {
	if s.fresh&sized == 0 {
		s.size = s.current().Size()
		s.fresh |= sized
	}
	return s.size
}

func (s *slot) port(dim int) *port {
	if s.ports[dim] == nil {
		s.ports[dim] = &port{slot: s, dim: dim, bit: 1 << dim}
	}
	return s.ports[dim]
}

// open readies the port's edges and returns how many keys they have.
func (p *port) open() int {
	if p.slot.fresh&p.bit == 0 {
		p.reopen()
	}
	return p.keys
}

func (p *port) reopen() {
	p.edges.Open(p.slot.current(), p.dim)
	p.keys = p.edges.MaxLen()
	p.slot.fresh |= p.bit
}
