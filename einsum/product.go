package einsum

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/checked"
)

// product is components that share no unbound label. Its solutions are all
// combinations of theirs.
type product struct {
	// Summed parts have no result label and only give a factor. Sizes are those
	// among them that are a single operand, which is never empty.
	summed, listed, sizes []part
	factor                uint64
	// count is the multiplicity of the present solution.
	count uint64
}

type part struct {
	component *component
	// recurs says that it may be met again with the same keys on its boundary.
	recurs bool
}

func (p *product) add(next part) {
	switch c := next.component; {
	case c.resultCount > 0:
		p.listed = append(p.listed, next)
	case c.alone != nil:
		p.sizes = append(p.sizes, next)
	default:
		p.summed = append(p.summed, next)
	}
}

// arrange puts first what is most likely to be empty and dearest to repeat.
func (p *product) arrange() {
	weight := func(p part) int {
		switch c := p.component; {
		case c.forced != nil:
			return maxLabel + 2
		case c.alone != nil:
			return 0
		}
		return p.component.size
	}
	slices.SortStableFunc(p.listed, func(a, b part) int { return cmp.Compare(weight(b), weight(a)) })
	slices.SortStableFunc(p.summed, func(a, b part) int { return cmp.Compare(weight(a), weight(b)) })
}

func (p *product) all() []part { return slices.Concat(p.summed, p.listed, p.sizes) }

// scale multiplies total by the parts' sums, stopping at zero.
func scale(total uint64, parts []part, boolean bool) uint64 {
	for i := 0; i < len(parts) && total != 0; i++ {
		total = checked.Times(total, parts[i].component.sum(parts[i].recurs, boolean))
	}
	return total
}

// sum counts the solutions; if boolean, only up to 1.
func (p *product) sum(boolean bool) uint64 {
	return scale(scale(scale(1, p.summed, boolean), p.listed, boolean), p.sizes, boolean)
}

// first binds the first solution, if there is one.
func (p *product) first(boolean bool) bool {
	factor := scale(1, p.summed, boolean)
	if factor == 0 {
		return false
	}
	for _, part := range p.listed {
		if !part.component.first(part.recurs) {
			return false
		}
	}
	p.factor = scale(factor, p.sizes, boolean)
	p.recount()
	return p.factor != 0
}

// next turns the listed parts like an odometer.
func (p *product) next() bool {
	for i := len(p.listed) - 1; i >= 0; i-- {
		if !p.listed[i].component.next() {
			continue
		}
		for _, later := range p.listed[i+1:] {
			if !later.component.rewind() {
				return false // only after an error
			}
		}
		p.recount()
		return true
	}
	return false
}

func (p *product) recount() {
	count := p.factor
	for _, part := range p.listed {
		if n := part.component.count; n != 1 {
			count = checked.Times(count, n)
		}
	}
	p.count = count
}
