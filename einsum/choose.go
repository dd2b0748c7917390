package einsum

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/labelrule"
)

// candidate is a label that a component could bind first.
type candidate struct {
	label Label
	ports []*port
	// onward is the ports whose operands lead on to another label of the join.
	onward []*port
	// near says that a bound label has sliced one of its operands.
	near bool
	step *step // built when first chosen
}

// choices is a component's labels, sorted by how their costs come about.
type choices struct {
	// forced leaves no choice, as it gives the order of the rows.
	forced            *candidate
	near, far, lonely []*candidate
	// The far candidates' costs hold for a whole run, so only the best is kept.
	bestFar     *candidate
	bestFarCost float64
	bestFarRun  uint64
	// shared and keyCounts serve labelrule.Override.
	shared    []*candidate
	keyCounts [][]int
}

func (c *component) addCandidate(next *candidate) {
	plan := c.cursor.plan
	if order := plan.spec.Order; order.Direction != 0 && order.Label == next.label {
		c.forced = next
	}
	switch {
	case plan.labels[next.label].lonely():
		c.lonely = append(c.lonely, next)
	case next.near:
		c.near = append(c.near, next)
	default:
		c.far = append(c.far, next)
	}
}

// maxSteps bounds the search graph, which could otherwise hold every subset of
// the labels. Beyond it a component keeps to a step that it has.
const maxSteps = 4096

// choose picks the label to bind next.
func (c *component) choose() *step {
	best := c.forced
	switch {
	case best != nil:
	case c.size == 1:
		best = c.byShape()
	default:
		best = c.cheapest()
	}
	if best.step == nil && c.cursor.steps > maxSteps {
		for _, other := range slices.Concat(c.near, c.far) {
			if other.step != nil && best != c.forced {
				return other.step
			}
		}
	}
	if best.step == nil {
		return c.cursor.step(c, best)
	}
	return best.step
}

func (c *component) candidateFor(label Label) *candidate {
	all := slices.Concat(c.near, c.far, c.lonely)
	return all[slices.IndexFunc(all, func(other *candidate) bool { return other.label == label })]
}

// byShape returns the candidate that the component's shape suggests.
func (c *component) byShape() *candidate {
	switch {
	case len(c.near) > 0:
		return c.near[0]
	case len(c.far) > 0:
		return c.far[0]
	}
	return c.lonely[0]
}

func (c *component) cheapest() *candidate {
	cursor := c.cursor
	if len(c.near)+len(c.far) == 0 {
		return c.cheapestLonely()
	}
	if len(c.near)+len(c.far) == 1 && cursor.ranges == nil {
		return c.byShape()
	}
	if labelrule.Override != nil {
		return c.byOverride()
	}
	best, lowest := (*candidate)(nil), math.Inf(1)
	for _, other := range c.near {
		keys := other.keys(cursor)
		if keys <= 1 {
			return other
		}
		if cost := other.cost(keys); cost < lowest {
			best, lowest = other, cost
		}
	}
	if c.bestFarRun != cursor.run {
		c.bestFar, c.bestFarCost, c.bestFarRun = nil, math.Inf(1), cursor.run
		for _, other := range c.far {
			if cost := other.cost(other.keys(cursor)); cost < c.bestFarCost {
				c.bestFar, c.bestFarCost = other, cost
			}
		}
	}
	if c.bestFarCost < lowest {
		best, lowest = c.bestFar, c.bestFarCost
	}
	for i := 0; cursor.ranges != nil && i < len(c.lonely); i++ {
		if other := c.lonely[i]; cursor.rangesOf(other.label) != nil {
			if cost := other.cost(other.keys(cursor)); cost < lowest {
				best, lowest = other, cost
			}
		}
	}
	return best
}

func (c *component) byOverride() *candidate {
	if c.keyCounts == nil {
		c.shared = slices.Concat(c.near, c.far)
		c.keyCounts = make([][]int, len(c.shared))
	}
	for i, other := range c.shared {
		c.keyCounts[i] = c.keyCounts[i][:0]
		for _, p := range other.ports {
			c.keyCounts[i] = append(c.keyCounts[i], p.open())
		}
	}
	return c.shared[labelrule.Override(c.keyCounts)]
}

// cheapestLonely orders the labels that are left at the end: ranges first, as they
// rule entries out, then result labels, as the others need no enumerating.
func (c *component) cheapestLonely() (best *candidate) {
	lowest := math.Inf(1)
	for _, other := range c.lonely {
		keys, all := float64(other.keys(c.cursor)), float64(other.ports[0].open())
		cost := keys / all
		if c.cursor.rangesOf(other.label) == nil {
			cost = 2 - 1/(keys+1)
			if !c.cursor.plan.labels[other.label].result {
				cost++
			}
		}
		if cost < lowest {
			best, lowest = other, cost
		}
	}
	return best
}

// restricted reports whether a range applies to a lonely label.
func (c *component) restricted() bool {
	for i := 0; c.cursor.ranges != nil && i < len(c.lonely); i++ {
		if c.cursor.rangesOf(c.lonely[i].label) != nil {
			return true
		}
	}
	return false
}

// maxCountedRanges is how many ranges are counted; the rest are taken to be alike.
const maxCountedRanges = 8

// keys bounds the number of keys that the label can take.
func (c *candidate) keys(cursor *Cursor) int {
	smallest := c.ports[0]
	for _, p := range c.ports {
		if p.open() < smallest.keys {
			smallest = p
		}
	}
	ranges := cursor.rangesOf(c.label)
	if ranges == nil {
		return smallest.keys
	}
	keys, counted := 0, min(len(ranges), maxCountedRanges)
	for i := range counted {
		r := ranges[i*len(ranges)/counted]
		keys += smallest.edges.MaxLenBetween(r.Low, r.High)
	}
	if counted < len(ranges) {
		keys = (keys + 1) * len(ranges) / counted
	}
	return min(keys, smallest.keys)
}

// cost looks one label ahead: each key leads to as many keys of the next label as
// the narrowest way onward has on average. Counting keys alone would favour a
// label with few keys under each of which half of the graph hangs.
func (c *candidate) cost(keys int) float64 {
	fanOut := 0.0
	for i, p := range c.onward {
		if f := float64(p.slot.entries()) / float64(p.keys); i == 0 || f < fanOut {
			fanOut = f
		}
	}
	return float64(keys) * (1 + fanOut)
}

// usualStep returns the step used most in this run. If there is none it chooses
// one: by cost if the component's slots are current, and else by shape.
func (c *component) usualStep(current bool) *step {
	var usual *step
	for _, other := range slices.Concat(c.near, c.far, c.lonely) {
		if s := other.step; s != nil && s.usedIn == c.cursor.run && (usual == nil || s.uses > usual.uses) {
			usual = s
		}
	}
	switch {
	case usual != nil:
		return usual
	case current:
		return c.choose()
	}
	return c.cursor.step(c, c.byShape())
}
