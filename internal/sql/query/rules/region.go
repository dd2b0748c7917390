package rules

import (
	"math/bits"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// members is a set of those of a region.
type members uint64

const maxMembers = 64

func (m members) within(other members) bool { return m&^other == 0 }
func (m members) first() int                { return bits.TrailingZeros64(uint64(m)) }

// region is a tree of joins, taken apart into what can be joined in another order.
type region struct {
	members []member
	// classes have the columns that the conditions make equal, and links the other conditions.
	classes []class
	links   []link
	owner   map[plan.Slot]members
}

// member is an input of a region.
type member struct {
	node plan.Node
	// join is set if the member can only be the right side of that join, once those that it needs are on the left.
	join  *plan.Join
	needs members
}

// class is some columns of different members that are all equal.
type class struct {
	columns []*plan.Expr
	members members
	equal   *plan.Expr
}

type link struct {
	*plan.Expr
	members members
}

// startsRegion reports whether n is a join, or a filter on one, that can be taken apart.
func startsRegion(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Filter:
		return !n.Once && startsRegion(n.Input) && !plan.Volatile(n.Conditions...)
	case *plan.Join:
		return n.Kind != plan.Full && !plan.Volatile(n.Conditions...)
	}
	return false
}

// eachRegion replaces every region by what change makes of it, those in its members first.
func (p *planner) eachRegion(change func(r *region, whole, parent plan.Node) plan.Node) {
	var visit func(at *plan.Node, parent plan.Node)
	visit = func(at *plan.Node, parent plan.Node) {
		if !startsRegion(*at) {
			for _, input := range (*at).Parts().Inputs {
				visit(input, *at)
			}
			return
		}
		p.check()
		r := &region{owner: map[plan.Slot]members{}}
		conditions := r.gather(at, maxMembers, func(at *plan.Node) { visit(at, nil) })
		for _, c := range conditions {
			r.addCondition(c)
		}
		*at = change(r, *at, parent)
	}
	p.eachRoot(func(r root) { visit(r.at, nil) })
}

// gather adds up to so many members for a node, and returns the conditions among them.
func (r *region) gather(at *plan.Node, room int, prepare func(*plan.Node)) (conditions []*plan.Expr) {
	if room == 1 || !startsRegion(*at) {
		prepare(at)
		r.add(member{node: *at})
		return nil
	}
	n, isJoin := (*at).(*plan.Join)
	if !isJoin {
		filter := (*at).(*plan.Filter)
		return append(r.gather(&filter.Input, room, prepare), filter.Conditions...)
	}
	before, lateral := len(r.members), n.IsLateral()
	conditions = r.gather(&n.Left, room-1, prepare)
	if n.Kind == plan.Inner && !lateral {
		return slices.Concat(conditions, r.gather(&n.Right, room-(len(r.members)-before), prepare), n.Conditions)
	}
	prepare(&n.Right)
	m := member{node: n.Right, join: new(*n)}
	if n.Kind == plan.Inner {
		conditions, m.join.Conditions = append(conditions, n.Conditions...), nil
	}
	m.needs = r.ownersOf(m.join.Parts().Reads()) | r.ownersOf(plan.UsageOf(n.Right).Free)
	r.add(m)
	return conditions
}

func (r *region) add(m member) {
	bit := members(1) << len(r.members)
	for _, slot := range plan.Outputs(m.node) {
		r.owner[slot] = bit
	}
	if m.join != nil && m.join.Kind == plan.Mark {
		r.owner[m.join.Mark] = bit
	}
	r.members = append(r.members, m)
}

func (r *region) ownersOf(slots plan.SlotSet) (owners members) {
	for slot := range slots {
		owners |= r.owner[slot]
	}
	return owners
}

func (r *region) addCondition(c *plan.Expr) {
	if c.Op != plan.Call || !c.IsComparison("=") || !r.equate(c) {
		r.links = append(r.links, link{c, r.ownersOf(plan.FreeInExprs(c))})
	}
}

// equate puts the operands of an equality into one class, if they are columns that can be in one.
func (r *region) equate(c *plan.Expr) bool {
	var found [2]int
	var parts [2]class
	for i, arg := range c.Args {
		column := arg.Bare()
		owner := r.owner[column.Slot]
		if column.Op != plan.Column || owner == 0 || r.members[owner.first()].join != nil {
			return false
		}
		found[i] = slices.IndexFunc(r.classes, func(c class) bool {
			return slices.ContainsFunc(c.columns, func(e *plan.Expr) bool { return e.Slot == column.Slot })
		})
		if parts[i] = (class{[]*plan.Expr{column}, owner, c}); found[i] >= 0 {
			parts[i] = r.classes[found[i]]
		}
	}
	if parts[0].members&parts[1].members != 0 {
		return found[0] >= 0 && found[0] == found[1]
	}
	for _, at := range []int{max(found[0], found[1]), min(found[0], found[1])} {
		if at >= 0 {
			r.classes = slices.Delete(r.classes, at, at+1)
		}
	}
	r.classes = append(r.classes, class{slices.Concat(parts[0].columns, parts[1].columns), parts[0].members | parts[1].members, c})
	return true
}

// equality returns that of two of a class's columns.
func (c class) equality(a, b *plan.Expr) *plan.Expr { return plan.NewCall(c.equal.Call, a, b) }
