package operator

import (
	"math"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

const (
	// chargeStep is the unit in which memory is charged, so that a small query never has to.
	chargeStep = 32 << 10
	// retainedBytes is the default of Run.Retain.
	retainedBytes = 64 << 10
)

// Account is the memory that one part of an operator holds.
type Account struct {
	run *Run
	// parts is how many accounts divide the operator's share.
	parts   int64
	charged int64
	// excused is held without being charged.
	excused int64
}

// NewAccount returns an empty account, which its owner must Release by the end of the execution.
func (r *Run) NewAccount() Account { return r.account(1) }

func (r *Run) account(parts int) Account { return Account{run: r, parts: int64(parts)} }

// Hold notes that so many bytes are now held in all, and fails if the budget lacks them.
func (a *Account) Hold(bytes int64) {
	if err := a.settle(bytes); err != nil {
		sqlerr.Throw(err)
	}
}

func (a *Account) settle(bytes int64) error {
	bytes = max(bytes-a.excused, 0)
	bytes -= bytes % chargeStep
	if bytes < a.charged {
		a.run.budget.Give(a.charged - bytes)
	} else if bytes > a.charged {
		if err := a.run.budget.Take(bytes - a.charged); err != nil {
			return err
		}
	}
	a.charged = bytes
	return nil
}

// overdraw is Hold for an operator that has just outgrown its share by growing a table, and
// will grow it no more. That last step is excused if the budget lacks it.
func (a *Account) overdraw(bytes, table int64) {
	if a.settle(bytes) != nil {
		a.excused = table
		a.Hold(bytes)
	}
}

// Fits is Hold for an operator that can spill: it reports false if it is time to.
//
// An operator may have a third of the query's memory. The last quarter is kept for
// what cannot spill, and for a small allowance that lets every operator make progress.
func (a *Account) Fits(bytes int64) bool {
	if forced := a.run.SpillBytes; forced > 0 && bytes > forced {
		return false
	}
	if limit := a.run.budget.Limit(); bytes > limit/32/a.parts && limit > 0 {
		if bytes > limit/3/a.parts || a.run.budget.Used()+bytes-a.charged > limit/4*3 {
			return false
		}
	}
	return a.settle(bytes) == nil
}

// Room returns the bytes that something may take which cannot ask Fits, or 0 for any number.
func (r *Run) Room() int64 {
	if r.SpillBytes > 0 {
		return r.SpillBytes
	}
	return r.budget.Limit() / 4
}

// Release gives everything back.
func (a *Account) Release() {
	if a.excused = 0; a.charged > 0 {
		a.run.budget.Give(a.charged)
		a.charged = 0
	}
}

// pile is rows in one batch, which grows while it fits in memory.
type pile struct {
	column.Batch
	memory Account
	// overhead is what the owner needs for each row, beside the row.
	overhead int64
	// boxed is the size of the values counted so far in each column, and counted their number.
	boxed   int64
	counted []int
}

// add appends rows, and reports whether the pile still fits.
func (p *pile) add(b *column.Batch) bool {
	p.Append(b)
	return p.Len < math.MaxInt32/2 && p.memory.Fits(p.bytes())
}

func (p *pile) bytes() int64 {
	p.counted = column.Extend(p.counted, len(p.Columns))
	size := p.overhead * int64(p.Len)
	for i, v := range p.Columns {
		for _, x := range v.Values[min(p.counted[i], len(v.Values)):] {
			p.boxed += int64(x.Size())
		}
		p.counted[i] = len(v.Values)
		size += int64(8*len(v.Words) + len(v.Nulls) + len(v.Shown))
	}
	return size + p.boxed
}

// empty drops the rows, and keeps their room.
func (p *pile) empty() {
	p.Clear()
	p.boxed, p.counted = 0, p.counted[:0]
}

// release drops the rows, and their room unless that is small.
func (p *pile) release(retain int) {
	room := 0
	for _, v := range p.Columns {
		room += 8*cap(v.Words) + 24*cap(v.Values)
		clear(v.Values)
	}
	if room > retain {
		p.Columns = nil
	}
	p.empty()
	p.memory.Release()
}

// recycle empties a buffer for another pass, or drops it if it is large.
func recycle[T int32 | int64 | uint64](buffer []T, retain int) []T {
	if 8*cap(buffer) > retain {
		return nil
	}
	return buffer[:0]
}
