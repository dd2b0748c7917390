package define

import (
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// integerRanges has the greatest value of each type. The least is its complement.
var integerRanges = map[*value.Type]int64{value.Int2: math.MaxInt16, value.Int4: math.MaxInt32, value.Int8: math.MaxInt64}

// CreateSequence makes one.
func (d *Definer) CreateSequence(tree *syntax.CreateSequence) {
	if home := d.home(tree.Name); d.claim(home, tree.Name.Name, tree.IfNotExists) {
		d.alterSequence(&schema.Sequence{Relation: schema.Relation{OID: d.newOID(), Schema: home, Name: tree.Name.Name}, Type: value.Int8.OID}, tree.Options)
	}
}

// ownedSequence makes that of a serial or an identity column.
func (d *Definer) ownedSequence(t *schema.Table, column string, options []syntax.SequenceOption) value.OID {
	q := &schema.Sequence{Type: t.Columns[t.Position(column)].TypeOID, Table: t.OID, Column: column}
	q.Relation = schema.Relation{OID: d.newOID(), Schema: t.Schema}
	q.Name = chooseName(t.Name, []string{column}, "seq", func(name string) bool { return d.taken(t.Schema, name) })
	if at := slices.IndexFunc(options, func(o syntax.SequenceOption) bool { return o.Name == "sequence" && o.Path != nil }); at >= 0 {
		q.Name = options[at].Path[len(options[at].Path)-1].Name
		d.claim(t.Schema, q.Name, false)
		options = slices.Delete(slices.Clone(options), at, at+1)
	}
	d.alterSequence(q, options)
	return q.OID
}

// owned lists the sequences of a table, or of one of its columns.
func (d *Definer) owned(table value.OID, column string) []*schema.Sequence {
	return slices.DeleteFunc(slices.Clone(d.set.Sequences), func(q *schema.Sequence) bool {
		return q.Table != table || column != "" && q.Column != column
	})
}

func (d *Definer) editSequence(old *schema.Sequence, change func(*schema.Sequence)) {
	q := *old
	change(&q)
	d.save(&q)
}

// alterSequence saves a sequence with some options. One without a counter is new.
func (d *Definer) alterSequence(old *schema.Sequence, list []syntax.SequenceOption) {
	q, options := *old, map[string]syntax.SequenceOption{}
	for _, o := range list {
		options[o.Name] = o
	}
	if _, named := options["sequence"]; named {
		fail(sqlerr.SyntaxError, "invalid sequence option SEQUENCE NAME")
	}
	setBounds(&q, options)
	if o, ok := options["owned"]; ok {
		d.setOwner(&q, o.Path)
	}
	restart, restarts := options["restart"]
	state := store.Counter{Value: q.Start}
	if restart.Given {
		state.Value = restart.Number
	} else if q.Counter != "" && !restarts {
		state = must(d.Store.Count(d.snap, q.Counter, nil))
	}
	checkWithin(&q, "RESTART", state.Value)
	if q.Counter != "" && restarts {
		check(d.Tx.DropCounter(d.Context, q.Counter))
	}
	if q.Counter == "" || restarts {
		q.Counter = must(d.Tx.CreateCounter(d.Context, state))
	}
	d.save(&q)
}

func setBounds(q *schema.Sequence, options map[string]syntax.SequenceOption) {
	fresh, oldLimit := q.Counter == "", integerRanges[value.ByOID(q.Type)]
	// set gives a field the option's number; and its default for NO, or if nothing has set it yet.
	set := func(field *int64, name string, fallback int64) {
		if o, ok := options[name]; o.Given {
			*field = o.Number
		} else if ok || fresh {
			*field = fallback
		}
	}
	if o, ok := options["as"]; ok {
		typ, _ := resolveType(o.Type)
		if q.Type = typ.OID; integerRanges[typ] == 0 {
			fail(sqlerr.InvalidParameterValue, "sequence type must be smallint, integer, or bigint")
		}
	}
	limit := integerRanges[value.ByOID(q.Type)]
	if q.Max == oldLimit {
		q.Max = limit
	}
	if q.Min == ^oldLimit {
		q.Min = ^limit
	}
	if set(&q.Increment, "increment", 1); q.Increment > 0 {
		set(&q.Min, "minvalue", 1)
		set(&q.Max, "maxvalue", limit)
		set(&q.Start, "start", q.Min)
	} else {
		set(&q.Min, "minvalue", ^limit)
		set(&q.Max, "maxvalue", -1)
		set(&q.Start, "start", q.Max)
	}
	set(&q.Cache, "cache", 1)
	if o, ok := options["cycle"]; ok {
		q.Cycle = o.Given
	}
	switch {
	case q.Increment == 0:
		fail(sqlerr.InvalidParameterValue, "INCREMENT must not be zero")
	case q.Max > limit || q.Min < ^limit:
		fail(sqlerr.InvalidParameterValue, "MINVALUE (%d) or MAXVALUE (%d) is out of range for sequence data type %s", q.Min, q.Max, value.ByOID(q.Type))
	case q.Min >= q.Max:
		fail(sqlerr.InvalidParameterValue, "MINVALUE (%d) must be less than MAXVALUE (%d)", q.Min, q.Max)
	case q.Cache < 1:
		fail(sqlerr.InvalidParameterValue, "CACHE (%d) must be greater than zero", q.Cache)
	}
	checkWithin(q, "START", q.Start)
}

func checkWithin(q *schema.Sequence, option string, n int64) {
	if n < q.Min {
		fail(sqlerr.InvalidParameterValue, "%s value (%d) cannot be less than MINVALUE (%d)", option, n, q.Min)
	} else if n > q.Max {
		fail(sqlerr.InvalidParameterValue, "%s value (%d) cannot be greater than MAXVALUE (%d)", option, n, q.Max)
	}
}

func (d *Definer) isIdentity(q *schema.Sequence) bool {
	t := d.table(q.Table)
	return t != nil && slices.ContainsFunc(t.Columns, func(c *schema.Column) bool { return c.Sequence == q.OID && c.Identity != "" })
}

func (d *Definer) setOwner(q *schema.Sequence, path []syntax.Ident) {
	if d.isIdentity(q) {
		fail(sqlerr.FeatureNotSupported, "cannot change ownership of identity sequence")
	}
	if q.Table, q.Column = 0, ""; path == nil {
		return
	}
	last := len(path) - 1
	if last == 0 {
		fail(sqlerr.SyntaxError, "invalid OWNED BY option")
	}
	name := syntax.Name{Name: path[last-1].Name}
	if last > 1 {
		name.Schema = path[last-2].Name
	}
	t := d.tableNamed(name)
	if t.Schema != q.Schema {
		fail(sqlerr.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
	}
	q.Table, q.Column = t.OID, columnNamed(t, path[last].Name).Name
}
