package planner

import (
	"maps"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
)

// member is one input of an inner join.
type member struct {
	node  plan.Node
	slots plan.SlotSet
	// after lists the members that it refers to laterally.
	after []*member
	// links are the conditions between it and other members.
	links  []*link
	rows   float64
	joined bool
}

// link is a condition on several members.
type link struct {
	condition
	// waiting counts its members that are not yet joined.
	waiting int
}

// innerJoin joins greedily. It starts with the smallest input, and goes on with
// the smallest that a condition ties to those before.
func (p *planner) innerJoin(inputs []plan.Node, conditions []condition) plan.Node {
	members, unlinked := p.members(inputs, conditions)
	var tree plan.Node
	var treeRows float64
	joined := plan.SlotSet{}
	for range members {
		if p.failed() {
			return inputs[0]
		}
		m := nextMember(members)
		var ready []condition
		for _, l := range m.links {
			if l.waiting--; l.waiting == 0 {
				ready = append(ready, l.condition)
			}
		}
		if tree == nil {
			tree = m.node
		} else {
			tree = p.attach(tree, treeRows, joined, m, ready)
		}
		m.joined, treeRows = true, p.rows(tree)
		maps.Copy(joined, m.slots)
	}
	volatile, fixed := split(unlinked, func(c condition) bool { return c.Volatile })
	return gate(plainFilter(tree, volatile), fixed)
}

// members plans each input with the conditions that concern it alone. It returns
// the conditions that concern none, or are volatile.
func (p *planner) members(inputs []plan.Node, conditions []condition) (members []*member, unlinked []condition) {
	owners := map[plan.Slot]*member{}
	ownersOf := func(slots plan.SlotSet) (found []*member) {
		for slot := range slots {
			if m := owners[slot]; m != nil && !slices.Contains(found, m) {
				found = append(found, m)
			}
		}
		return found
	}
	for _, input := range inputs {
		m := &member{node: input, slots: outputs(input), after: ownersOf(plan.UsageOf(input).Free)}
		for slot := range m.slots {
			owners[slot] = m
		}
		members = append(members, m)
	}
	own := map[*member][]condition{}
	for _, c := range conditions {
		switch concerned := ownersOf(c.Free); {
		case c.Volatile || len(concerned) == 0:
			unlinked = append(unlinked, c)
		case len(concerned) == 1:
			own[concerned[0]] = append(own[concerned[0]], c)
		default:
			l := &link{c, len(concerned)}
			for _, m := range concerned {
				m.links = append(m.links, l)
			}
		}
	}
	for _, m := range members {
		m.node = p.place(m.node, own[m])
		m.rows = p.rows(m.node)
	}
	return members, unlinked
}

// nextMember picks the next to join. Unless another is clearly better, it keeps
// the written order.
func nextMember(members []*member) *member {
	const clearly = 2
	var best *member
	var bestTie int
	for _, m := range members {
		if m.joined || slices.ContainsFunc(m.after, func(earlier *member) bool { return !earlier.joined }) {
			continue
		}
		if tie := m.tie(); best == nil || tie > bestTie || tie == bestTie && m.rows*clearly < best.rows {
			best, bestTie = m, tie
		}
	}
	return best
}

// tie rates how the member is tied to those that are joined: 2 by an equality,
// 1 in another way, 0 not at all.
func (m *member) tie() int {
	tie := min(len(m.after), 1)
	for _, l := range m.links {
		if l.waiting == 1 {
			if l.IsComparison("=") {
				return 2
			}
			tie = 1
		}
	}
	return tie
}

// attach joins a member to the tree. It stores the smaller of the two, unless
// the member can look its rows up.
func (p *planner) attach(tree plan.Node, treeRows float64, treeSlots plan.SlotSet, m *member, conditions []condition) plan.Node {
	if len(m.after) > 0 {
		return &plan.Join{Left: tree, Right: m.node, Conditions: inOrder(conditions)}
	}
	left := tree
	right, rest := p.store(m.node, conditions, treeSlots)
	hash, hashed := right.(*plan.Hash)
	const clearly = 4
	// What depends on an outer row would be stored anew for each, so it goes first.
	if (!hashed || hash.Seek == nil || float64(hash.TableRows) < treeRows*plan.SeekCost) && treeRows*clearly < m.rows && len(plan.UsageOf(tree).Free) == 0 {
		left = m.node
		right, rest = p.store(tree, conditions, m.slots)
	}
	return &plan.Join{Left: left, Right: right, Conditions: inOrder(rest)}
}
