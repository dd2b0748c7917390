package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// batches is the operator that hands over the ids of a SPARQL query, with a count for each row.
type batches struct {
	operator.Serial
	site    *source.Site
	access  DirectScan
	counted bool
	// cursor is nil after the last row. The cells are those of the scan that it was of.
	cursor *Cursor
	scan   *scan
	cells  []cellReader
	ids    [][]store.ID
	// from is the first row of the cursor's batch that has not been given.
	from   int
	counts column.Vector
	out    column.Batch
}

func (s *scan) Operator(site *source.Site) operator.Operator { return newBatches(site, s, s.request) }
func (l *lateScan) Operator(site *source.Site) operator.Operator {
	return newBatches(site, l, l.request)
}

func newBatches(site *source.Site, access DirectScan, request source.Request) operator.Operator {
	b := &batches{site: site, access: access, counted: request.Duplicates == source.Counted}
	site.OnStop(b.Close)
	if width := len(request.Columns); !b.counted {
		return operator.Repeat(b, operator.Columns(width), width)
	}
	return b
}

func (b *batches) Reader(*operator.Worker) operator.Reader { return b }

func (b *batches) Open() operator.Extent {
	b.Close()
	session := b.site.Session.(Session)
	cursor, err := b.access.OpenDirect(b.site.Context, session, &b.site.Input)
	check(err)
	if b.cursor, b.from = cursor, 0; b.scan != cursor.scan {
		b.scan, b.cells, b.ids = cursor.scan, nil, make([][]store.ID, len(cursor.scan.cells))
		for i := range b.scan.cells {
			b.cells = append(b.cells, newCellReader(&b.scan.cells[i].decoder))
		}
	}
	for i := range b.cells {
		r, snap := &b.cells[i], session.Snapshot()
		if r.snapshot != snap {
			r.dictionary = b.scan.dictionaryOf(b.site.Context, snap, &b.scan.cells[i])
		}
		r.bind(b.scan.graph, snap, r.dictionary)
	}
	return operator.Extent{}
}

// dictionaryOf returns nil for a cell that is not just its term's text.
func (s *scan) dictionaryOf(ctx context.Context, snap *store.Snapshot, c *cell) column.Dictionary {
	var forms []rdf.Term
	switch {
	case !c.verbatim:
		return nil
	case c.types&^resourceTypes == 0:
		forms = resources
	case c.types&resourceTypes == 0:
		if origin, err := s.table.originOf(c.variable); err == nil && origin.stored && !slices.Contains(origin.predicates, anyPredicate) {
			forms, _ = formsUnder(ctx, snap, origin.predicates)
		}
	}
	return s.graph.dictionary(snap, forms)
}

func (b *batches) Close() {
	if cursor := b.cursor; cursor != nil {
		if b.cursor = nil; cursor.rows != nil && cursor.input.Analyze {
			b.site.Analysis = explanation(cursor.rows.Explain())
		}
		cursor.Close()
	}
}

func (b *batches) Next() *column.Batch {
	c := b.cursor
	if c == nil {
		return nil
	}
	if b.site.Check(); b.from == c.batch.Len() {
		more, err := c.Refill()
		if check(err); !more {
			b.Close()
			return nil
		}
		b.from = 0
	}
	from, n := b.from, min(c.batch.Len()-b.from, b.site.BatchRows)
	b.from, b.out.Len, b.out.Columns = from+n, n, b.out.Columns[:0]
	for i := range b.cells {
		ids, slot := column.Resize(b.ids[i], n), b.scan.cells[i].slot
		for row := range ids {
			ids[row] = c.batch.IDs[(from+row)*b.scan.width+slot]
		}
		if b.ids[i] = ids; sparql.IsComputed(slices.Max(ids)) {
			b.out.Columns = append(b.out.Columns, b.cells[i].decodeAll(ids, c.rows.Key, c.format))
		} else {
			b.out.Columns = append(b.out.Columns, b.cells[i].read(ids, c.format))
		}
	}
	for i := range b.counts.Reset(column.Int, n) {
		if b.counts.Words[i] = int64(c.batch.Counts[from+i]); b.counted && b.counts.Words[i] < 0 {
			sqlerr.Throw(sqlerr.New(sqlerr.NumericValueOutOfRange, "bigint out of range"))
		}
	}
	b.out.Columns = append(b.out.Columns, &b.counts)
	return &b.out
}
