package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

var comparisons = map[string]EvalFunc{
	"=": func(_ *Env, a []value.Value) (value.Value, error) { return value.NewBool(value.Equal(a[0], a[1])), nil },
	"<>": func(_ *Env, a []value.Value) (value.Value, error) {
		return value.NewBool(!value.Equal(a[0], a[1])), nil
	},
	"<": func(_ *Env, a []value.Value) (value.Value, error) {
		return value.NewBool(value.Compare(a[0], a[1]) < 0), nil
	},
	"<=": func(_ *Env, a []value.Value) (value.Value, error) {
		return value.NewBool(value.Compare(a[0], a[1]) <= 0), nil
	},
	">": func(_ *Env, a []value.Value) (value.Value, error) {
		return value.NewBool(value.Compare(a[0], a[1]) > 0), nil
	},
	">=": func(_ *Env, a []value.Value) (value.Value, error) {
		return value.NewBool(value.Compare(a[0], a[1]) >= 0), nil
	},
}

func init() {
	// Within a family, any two types can be compared. Dates and timestamps of
	// different types are converted to the wider one.
	families := [][]*value.Type{{value.Int2, value.Int4, value.Int8}, {value.Float4, value.Float8}, {value.Text, value.Name}}
	for _, t := range []*value.Type{
		value.Bool, value.Bytea, value.Char, value.Bpchar, value.Numeric, value.Oid, value.OidVector, value.Tid, value.Xid, value.Inet,
		value.ACLItem, value.Date, value.Time, value.TimeTZ, value.Timestamp, value.TimestampTZ, value.Interval, value.UUID, value.LSN,
		value.JSONB, value.Record, value.AnyArray,
	} {
		families = append(families, []*value.Type{t})
	}
	for name, eval := range comparisons {
		define := func(left, right *value.Type) {
			operators[name] = append(operators[name], &Func{
				Name: name, Strict: true, Args: []*value.Type{left, right}, Result: value.Bool, Eval: eval, Bind: bindComparison,
			})
		}
		for _, family := range families {
			for _, left := range family {
				for _, right := range family {
					define(left, right)
				}
			}
		}
		define(value.Xid, value.Int4)
	}
	Define("num_nulls(any...) int4 lax", func(_ *Env, a []value.Value) (value.Value, error) { return box(countNulls(a)), nil })
	Define("num_nonnulls(any...) int4 lax", func(_ *Env, a []value.Value) (value.Value, error) { return box(len(a) - countNulls(a)), nil })
}

func bindComparison(c *Call) error {
	c.Comparison = true
	return sameShape(c.Args[0], c.Args[1])
}

// sameShape checks what overload resolution leaves open: that the elements of
// arrays and the fields of records can be compared.
func sameShape(a, b *value.Type) error {
	if !a.Comparable() {
		return sqlerr.New(sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", a)
	}
	if a.Fields == nil || b.Fields == nil {
		return nil
	}
	if len(a.Fields) != len(b.Fields) {
		return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	for i, field := range a.Fields {
		other := b.Fields[i].Type
		if field.Type.OID != other.OID {
			return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare dissimilar column types %s and %s at record column %d", field.Type, other, i+1)
		}
		if err := sameShape(field.Type, other); err != nil {
			return err
		}
	}
	return nil
}

func countNulls(values []value.Value) (n int) {
	for _, v := range values {
		if v.IsNull() {
			n++
		}
	}
	return n
}
