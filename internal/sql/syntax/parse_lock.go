package syntax

import "cmp"

// locking parses the locking clauses of q.
func (p *parser) locking(q *Select) {
	for p.accept("for") {
		var clause Locking
		switch p.expectAny("update", "share", "no", "key", "read") {
		case "read":
			p.expect("only")
			return
		case "update":
			clause.Strength = "FOR UPDATE"
		case "share":
			clause.Strength = "FOR SHARE"
		case "no":
			p.expect("key", "update")
			clause.Strength = "FOR NO KEY UPDATE"
		case "key":
			p.expect("share")
			clause.Strength = "FOR KEY SHARE"
		}
		if p.accept("of") {
			clause.Of = list(p, p.qualifiedName)
		}
		wait := p.acceptAny("nowait", "skip")
		if wait == "skip" {
			p.expect("locked")
		}
		q.Locking = append(q.Locking, clause)
		p.rowLock = p.rowLock.with(RowLock{clause.Strength, wait != ""})
	}
}

func (l RowLock) with(other RowLock) RowLock {
	return RowLock{cmp.Or(l.Strength, other.Strength), l.NoWait || other.NoWait}
}

func (p *parser) lock() Statement {
	p.accept("table")
	lock := &Lock{Tables: list(p, func() Name { return p.relation().Name }), Mode: "access exclusive"}
	if p.accept("in") {
		lock.Mode = p.phrase("access share, access exclusive, row share, row exclusive, share update exclusive, share row exclusive, share, exclusive")
		if lock.Mode == "" {
			p.unexpected()
		}
		p.expect("mode")
	}
	lock.NoWait = p.accept("nowait")
	return lock
}
