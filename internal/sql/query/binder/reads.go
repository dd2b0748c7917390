package binder

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
)

// Inspect tells what the query of a view reads.
func Inspect(ctx context.Context, view syntax.Name, opts Options) (*catalog.Usage, error) {
	usage := &catalog.Usage{}
	_, err := run(ctx, opts, func(b *binder) result {
		b.usage = usage
		return b.tableRef(&syntax.TableRef{Name: view}, newScope(nil)).result()
	})
	return usage, err
}

func (f fromItem) result() result { return result{f.node, f.top.columns} }

// inspecting reports whether the query being bound is the very one of the inspected view.
func (b *binder) inspecting() bool { return b.usage != nil && len(b.views) == 1 }

// noteRead records that the view names a relation, and lets the columns tell of their use.
func (b *binder) noteRead(relation source.Relation, written syntax.Name, ref *syntax.TableRef, columns []column) {
	if !b.inspecting() {
		return
	}
	read := catalog.Read{Schema: relation.Schema, Name: relation.Name, Written: written, Ref: ref, Used: make([]bool, len(columns))}
	for i := range columns {
		columns[i].used, read.Columns = &read.Used[i], append(read.Columns, columns[i].name)
	}
	b.usage.Reads = append(b.usage.Reads, read)
}

// use notes that a query names the column, and returns it as any other.
func (c column) use() column {
	if c.used != nil {
		*c.used, c.used = true, nil
	}
	return c
}
