package regex

// This file finds the match that PostgreSQL would. The whole is chosen first,
// and then divided: each part, from the left, takes as much or as little as it
// prefers and the rest allows.

type partKind uint8

const (
	// A plain part has nothing to divide.
	plainPart partKind = iota
	pairPart
	choicePart
	groupPart
	roundsPart
	referencePart
)

// part is a node as division sees it.
type part struct {
	kind partKind
	tree *Node
	subs []*part
	// rounds of a roundsPart matches any number of them.
	rounds *Node
	// The groups inside are numbered from firstGroup to lastGroup, or there are none.
	firstGroup, lastGroup int
}

func newPart(kind partKind, tree *Node, subs ...*part) *part {
	p := &part{kind: kind, tree: tree, subs: subs}
	if kind == groupPart {
		p.firstGroup, p.lastGroup = tree.number, tree.number
	}
	for _, sub := range subs {
		if p.firstGroup == 0 {
			p.firstGroup = sub.firstGroup
		}
		p.lastGroup = max(p.lastGroup, sub.lastGroup)
	}
	return p
}

func pair(left, right *part) *part {
	return newPart(pairPart, sequence(left.tree, right.tree), left, right)
}

func divide(n *Node) *part {
	if !n.captures && !n.refers {
		return newPart(plainPart, n)
	}
	switch n.op {
	case opSequence:
		return divideSequence(n.subs)
	case opChoice:
		branches := make([]*part, len(n.subs))
		for i, sub := range n.subs {
			branches[i] = divide(sub)
		}
		return newPart(choicePart, n, branches...)
	case opGroup:
		return newPart(groupPart, n, divide(n.subs[0]))
	case opRepeat:
		return divideRepeat(n)
	}
	return newPart(referencePart, n)
}

// divideSequence makes one part of the neighbours that have no groups and no clash of preferences.
func divideSequence(subs []*Node) *part {
	var parts []*part
	first, wants := 0, uint8(0)
	for i, sub := range subs {
		if wants |= sub.wants; sub.captures || sub.refers || wants == uint8(Greedy|Lazy) {
			if first < i {
				parts = append(parts, newPart(plainPart, sequence(subs[first:i]...)))
			}
			parts, first, wants = append(parts, divide(sub)), i+1, 0
		}
	}
	if first < len(subs) {
		parts = append(parts, newPart(plainPart, sequence(subs[first:]...)))
	}
	rest := parts[len(parts)-1]
	for i := len(parts) - 2; i >= 0; i-- {
		rest = pair(parts[i], rest)
	}
	return rest
}

func divideRepeat(n *Node) *part {
	sub := divide(n.subs[0])
	switch {
	case sub.kind == referencePart && sub.tree.op == opReference:
		return newPart(referencePart, n)
	case n.least > 0 && !n.refers:
		// Only the last round shows in the groups.
		earlier := *repeat(n.subs[0], n.least-1, max(n.most-1, Unbounded), n.own)
		earlier.preference = n.preference
		return newPart(pairPart, n, newPart(plainPart, &earlier), sub)
	}
	p := newPart(roundsPart, n, sub)
	p.rounds = repeat(sub.tree, 0, Unbounded, Greedy)
	return p
}

func (m *matcher) matchPOSIX(start int) int {
	lazy := m.tree.preference == Lazy
	// Without references, the first end that is tried fits.
	for low, high := start, len(m.text); low <= high && m.err == nil; {
		end := m.endOf(m.tree, start, low, high, lazy, nil)
		if end < 0 || m.fit(m.division, start, end) {
			return end
		}
		if m.unset(m.division); lazy {
			low = end + 1
		} else {
			high = end - 1
		}
	}
	return -1
}

// endOf returns the first or the last end of a match from start that lies from
// low to high and is allowed, or -1.
func (m *matcher) endOf(tree *Node, start, low, high int, first bool, allowed *places) int {
	end := -1
	m.scan(m.automaton(tree, forwards, false), start, high, func(at int) bool {
		if at >= low && (allowed == nil || allowed.has(at)) {
			end = at
		}
		return end < 0 || !first
	})
	return end
}

func (m *matcher) unset(p *part) {
	for slot := 2 * p.firstGroup; p.firstGroup > 0 && slot <= 2*p.lastGroup+1; slot++ {
		m.match[slot] = -1
	}
}

// fit divides a stretch that the part's automaton matches. Only a reference makes it fail.
func (m *matcher) fit(p *part, start, end int) bool {
	switch p.kind {
	case pairPart:
		return m.fitPair(p, start, end)
	case choicePart:
		for _, branch := range p.subs {
			if m.endOf(branch.tree, start, end, end, true, nil) == end && m.fit(branch, start, end) {
				return true
			}
			m.unset(branch)
		}
		return false
	case groupPart:
		m.match[2*p.tree.number], m.match[2*p.tree.number+1] = start, end
		return m.fit(p.subs[0], start, end)
	case roundsPart:
		return m.fitRounds(p, start, end)
	case referencePart:
		return m.fitReference(p.tree, start, end)
	}
	return true
}

func (m *matcher) fitPair(p *part, start, end int) bool {
	left, right := p.subs[0], p.subs[1]
	rights := m.borrow(start, end)
	defer m.giveBack(rights)
	m.mark(m.automaton(right.tree, backwards, false), end, start, rights)
	lefts := m.borrow(start, end)
	defer m.giveBack(lefts)
	m.mark(m.automaton(left.tree, forwards, false), start, end, lefts)

	find, from, step := lefts.previous, end, -1
	if left.tree.preference == Lazy {
		find, from, step = lefts.next, start, 1
	}
	for middle := find(from); middle >= 0 && m.tick(1); middle = find(middle + step) {
		if !rights.has(middle) {
			continue
		}
		if m.fit(left, start, middle) && m.fit(right, middle, end) {
			return true
		}
		m.unset(p)
	}
	return false
}

// fitRounds finds the ends of the rounds by trial. A round is empty only if the least count needs it.
func (m *matcher) fitRounds(p *part, start, end int) bool {
	sub, n := p.subs[0], p.tree
	lazy, least := sub.tree.preference == Lazy, max(n.least, 1)
	if start == end && n.least == 0 && lazy {
		return true
	}
	rests := m.borrow(start, end)
	defer m.giveBack(rests)
	m.mark(m.automaton(p.rounds, backwards, false), end, start, rests)

	certain := n.most == Unbounded && !n.refers
	ends := []int{start}
	for low, high := start, end; m.tick(1); {
		round, from := len(ends), ends[len(ends)-1]
		if round == n.most {
			low = max(low, end)
		} else if from < end && (round >= least || least-round < end-from) {
			low = max(low, from+1)
		}
		to := -1
		if low <= high {
			to = m.endOf(sub.tree, from, low, high, lazy, &rests)
		}
		if m.unset(sub); to >= 0 && (to < end && !n.refers || m.fit(sub, from, to)) {
			if to == end && round >= least {
				return true
			}
			if certain {
				ends = ends[:0]
			}
			ends, low, high = append(ends, to), to, end
			continue
		}
		if to < 0 {
			if len(ends) == 1 {
				break
			}
			to, ends = from, ends[:len(ends)-1]
		}
		if low, high = ends[len(ends)-1], to-1; lazy {
			low, high = to+1, end
		}
	}
	m.unset(sub)
	return start == end && n.least == 0
}

// fitReference takes a reference, or a repetition of one.
func (m *matcher) fitReference(n *Node, start, end int) bool {
	least, most := 1, 1
	if n.op == opRepeat {
		least, most, n = n.least, n.most, n.subs[0]
	}
	switch from, to := m.match[2*n.number], m.match[2*n.number+1]; {
	case from < 0:
		return false
	case from == to:
		return start == end
	}
	count := 0
	for ; start >= 0 && start < end && m.err == nil; count++ {
		start = m.repeats(n, start)
	}
	return start == end && count >= least && (most == Unbounded || count <= most)
}
