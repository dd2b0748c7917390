package query_test

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/column/columntest"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// world is a catalog of a few tables, and the session that reads them.
type world struct {
	env function.Env
	// support is how well the tables apply conditions.
	support source.Support
	// read counts the rows that tables have handed up, and cursors those that are open.
	read, cursors int
	disk          string
}

func (w *world) Env() *function.Env                            { return &w.env }
func (w *world) Function(*source.Call) (*function.Call, error) { return nil, nil }

// CreateScratch fails unless the world has a disk.
func (w *world) CreateScratch() (vfs.File, error) {
	if w.disk == "" {
		return nil, errNoDisk
	}
	return vfs.OS{}.CreateScratch(filepath.Join(w.disk, "scratch.tmp"))
}

var errNoDisk = errors.New("there is no disk")

var views = map[string]string{
	"adult":  `SELECT id, "firstName" AS name, age, city FROM person WHERE age >= 18`,
	"places": `SELECT name, 'city' AS kind FROM city UNION ALL SELECT "firstName", 'person' FROM person`,
	"broken": `SELECT nosuch FROM city`,
	"ping":   `TABLE pong`,
	"pong":   `TABLE ping`,
}

func (w *world) Relation(name syntax.Name) (source.Relation, error) {
	relation := source.Relation{Schema: "public", Name: name.Name}
	if text, ok := views[name.Name]; ok {
		q, err := parse(text)
		relation.View = &source.View{Query: q}
		return relation, err
	}
	switch name.Name {
	case "person":
		relation.Table = w.table("id int8, firstName text, age int8, city text",
			"1,Ada,36,osl", "2,Bo,17,osl", "3,Chen,,kyo", "4,Dara,36,", "5,Ali,52,lyo")
	case "city":
		relation.Table = w.table("code text, name text", "osl,Oslo", "kyo,Kyoto", "lyo,Lyon", "nic,Nice")
	case "cases":
		relation.Table = w.table("Ab int8, aB int8, cd int8, CD int8", "1,2,3,4")
	case "big":
		big := w.table("n int8, parity int8")
		for n := range int64(2000) {
			big.rows = append(big.rows, []value.Value{value.NewInt(n), value.NewInt(n % 2)})
		}
		relation.Table = big
	default:
		return source.Relation{}, nil
	}
	return relation, nil
}

// TableFunction offers echo(…), whose one row holds its arguments, under their names.
func (w *world) TableFunction(call *source.Call) (source.Table, error) {
	if call.Name.Name != "echo" {
		return nil, nil
	}
	t := &table{support: w.support, echo: true, columns: call.Columns}
	for i := range call.Args {
		arg := &call.Args[i]
		if call.Columns != nil {
			arg.Type = call.Columns[i].Type
			continue
		}
		if arg.Type == value.Unknown {
			arg.Type = value.Text
		}
		t.columns = append(t.columns, source.Column{Name: cmp.Or(arg.Name.Name, "arg"), Type: arg.Type, Typmod: value.NoTypmod})
	}
	return t, nil
}

func (w *world) table(columns string, rows ...string) *table {
	t := &table{support: w.support}
	for column := range strings.SplitSeq(columns, ", ") {
		name, typ, _ := strings.Cut(column, " ")
		t.columns = append(t.columns, source.Column{Name: name, Type: value.ByName(typ), Typmod: value.NoTypmod})
	}
	for _, text := range rows {
		row := make([]value.Value, len(t.columns))
		for i, cell := range strings.Split(text, ",") {
			if cell != "" {
				row[i], _ = value.ParseText(cell, t.columns[i].Type, nil)
			}
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// table takes every hint, and uses all the freedom that it gives. With a request it is a scan.
type table struct {
	columns []source.Column
	rows    [][]value.Value
	echo    bool
	support source.Support
	request source.Request
}

func (t *table) Columns() []source.Column                 { return t.columns }
func (t *table) EstimateRows() float64                    { return float64(len(t.rows)) }
func (t *table) Supports(source.Condition) source.Support { return t.support }
func (t *table) Explain(source.Session) []string          { return nil }

func (t *table) Scan(request source.Request) (source.Scan, error) {
	scan := *t
	scan.request = request
	return &scan, nil
}

func (t *table) Operator(site *source.Site) operator.Operator {
	var c *cursor
	stop := func() {
		if c != nil {
			c.world.cursors--
		}
		c = nil
	}
	site.OnStop(stop)
	rows := &operator.Pull{Stop: stop, Read: func() *column.Batch { return c.next(site.BatchRows) }, Start: func() {
		stop()
		c = t.open(site.Session.(*world), &site.Input)
	}}
	if width := len(t.request.Columns); t.request.Duplicates != source.Counted {
		return operator.Repeat(rows, operator.Columns(width), width)
	}
	return rows
}

func (t *table) open(w *world, input *source.Input) *cursor {
	c, rows := &cursor{world: w}, t.rows
	if t.echo {
		rows = [][]value.Value{input.Args}
	}
	for i, row := range rows {
		if int64(len(c.rows)) == input.Limit {
			break
		}
		if !t.passes(row, input) && (t.support == source.Exact || i%2 == 0) {
			continue
		}
		var wanted []value.Value
		for _, column := range t.request.Columns {
			wanted = append(wanted, row[column])
		}
		same := -1
		if t.request.Duplicates != source.Listed {
			same = slices.IndexFunc(c.rows, func(other []value.Value) bool { return slices.EqualFunc(wanted, other, value.Equal) })
		}
		if same < 0 {
			c.rows, c.counts = append(c.rows, wanted), append(c.counts, 1)
		} else if t.request.Duplicates == source.Counted {
			c.counts[same]++
		}
	}
	c.world.cursors++
	return c
}

func (t *table) passes(row []value.Value, input *source.Input) bool {
	for i, c := range t.request.Conditions {
		cell := row[c.Column]
		operands := input.Operands[i]
		if c.Passed {
			n, known := input.Keys[i].Len()
			if operands = nil; !known {
				continue
			} else if n > 0 {
				operands = columntest.Values(input.Keys[i].Values())
			}
		}
		passes := c.Op == source.NotNull || slices.ContainsFunc(operands, func(operand value.Value) bool {
			order := value.Compare(cell, operand)
			return map[source.Op]bool{
				source.Equal: order == 0, source.In: order == 0, source.Less: order < 0, source.LessOrEqual: order <= 0,
				source.Greater: order > 0, source.GreaterOrEqual: order >= 0, source.Prefix: strings.HasPrefix(cell.Text(), operand.Text()),
			}[c.Op]
		})
		if cell.IsNull() || !passes {
			return false
		}
	}
	return true
}

type cursor struct {
	world  *world
	rows   [][]value.Value
	counts []int64
}

func (c *cursor) next(batchRows int) *column.Batch {
	if c == nil || len(c.rows) == 0 {
		return nil
	}
	n, width := min(len(c.rows), 3, batchRows), len(c.rows[0])
	batch := &column.Batch{Len: n, Columns: column.NewVectors(width + 1)}
	for i := range width {
		var cells []value.Value
		for _, row := range c.rows[:n] {
			cells = append(cells, row[i])
		}
		batch.Columns[i].Pack(cells)
	}
	batch.Columns[width].Words = c.counts[:n]
	c.rows, c.counts = c.rows[n:], c.counts[n:]
	c.world.read += n
	return batch
}

func parse(text string) (*syntax.Select, error) {
	statements, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}
	if len(statements) == 1 {
		if q, ok := statements[0].Statement.(*syntax.Select); ok {
			return q, nil
		}
	}
	return nil, sqlerr.Unsupported("anything but one query")
}

func (w *world) prepare(ctx context.Context, text string, opts query.Options) (*query.Plan, error) {
	q, err := parse(text)
	if err != nil {
		return nil, err
	}
	w.env.Context, opts.Catalog, opts.Env = ctx, w, &w.env
	return query.Prepare(ctx, q, opts)
}

// run returns the rows of a plan as text.
func (w *world) run(ctx context.Context, p *query.Plan, params ...value.Value) ([]string, error) {
	w.env.Context = ctx
	rows := p.Open(ctx, w, params)
	defer rows.Close()
	var lines []string
	for {
		row, ok, err := rows.Next(ctx)
		if !ok {
			return lines, err
		}
		cells := slices.Repeat([]string{"NULL"}, len(row))
		for i, v := range row {
			if !v.IsNull() {
				cells[i] = value.String(v, p.Columns()[i].Type, nil)
			}
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
}

func (w *world) query(ctx context.Context, text string, opts query.Options) ([]string, error) {
	p, err := w.prepare(ctx, text, opts)
	if err != nil {
		return nil, err
	}
	return w.run(ctx, p)
}
