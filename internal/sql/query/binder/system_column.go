package binder

import (
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// addSystemColumn gives a table the system column that id names, if it names one and no
// column of the table's own does. They are made on demand, as few queries want any.
func (b *binder) addSystemColumn(it *item, id syntax.Ident) {
	if it.relation.Table == nil || !catalog.IsSystemColumn(id.Name) || findColumn(it.columns, id, true, id.Pos()) != nil {
		return
	}
	if system := catalog.Lookup(it.relation.Schema, it.relation.Name); system != nil && system.IsView() {
		return
	}
	call := catalog.SystemColumn(id.Name, it.relation.Schema, it.relation.Name)
	if call == nil {
		fail(sqlerr.Unsupported("the system column %s of this table", id.Name).
			WithDetail("Its rows have no place on disk.").At(id.Pos()))
	}
	e := b.define(it.project, it.block, plan.NewCall(&function.Call{Func: *call}), it.name+"."+id.Name)
	it.columns = append(it.columns, column{name: id.Name, expr: e, hidden: true})
}
