package exec

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/store"
)

// overflow takes the duplicates out of the rows of a crowded einsum, which cannot spill.
type overflow struct {
	outlet
	keys []store.ID
}

func (v *variant) beginOverflow(m *Machine) *overflow {
	if v.overflow == nil {
		width := len(v.spec.Result)
		rows := &column.Batch{Columns: column.NewVectors(width)}
		source := &operator.Pull{Start: func() {}, Read: func() *column.Batch {
			batch, err := v.cursor.Next(m.shared.BatchRows)
			if m.check(err); batch.Len() == 0 {
				return nil
			}
			rows.Len = batch.Len()
			for c, vector := range rows.Columns {
				for i := range vector.Reset(column.Int, rows.Len) {
					vector.Words[i] = int64(batch.Keys[i*width+c])
				}
			}
			return rows
		}}
		v.overflow = &overflow{outlet: m.newOutlet(m.shared.Distinct(source, operator.Columns(width)))}
	}
	v.overflow.begin()
	return v.overflow
}

// next moves to the next batch, and reports false at the end.
func (o *overflow) next() bool {
	o.batch = o.reader.Next()
	return o.batch != nil
}

// pullOverflow makes the next distinct rows those at hand.
func (op *match) pullOverflow() {
	if op.overflow == nil {
		op.overflow = op.current.beginOverflow(op.m)
	}
	o := op.overflow
	if op.more = o.next(); !op.more {
		op.rows = 0
		op.endOverflow()
		return
	}
	o.keys = o.keys[:0]
	for i := range o.batch.Len {
		for _, v := range o.batch.Columns {
			o.keys = append(o.keys, store.ID(v.Words[i]))
		}
	}
	op.keys, op.counts, op.rows = o.keys, nil, o.batch.Len
}

func (op *match) endOverflow() {
	if op.overflow != nil {
		op.overflow.source.Close()
		op.overflow = nil
	}
}
