package function

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

func init() {
	for _, j := range jsonFlavours {
		for kind, name := range []string{Scalar: "record", SetReturning: "recordset"} {
			add(j.of("T_to_"+name+"(T) record stable; T_populate_"+name+"(base anyelement, from_json T) anyelement stable lax"), func(f *Func) {
				f.Kind, f.bindColumns = Kind(kind), bindPopulation
				f.Bind = func(c *Call) error {
					if !c.Result.IsRecord() {
						return sqlerr.New(sqlerr.DatatypeMismatch, "first argument of %s must be a row type", c.Name)
					}
					bindPopulation(c, nil)
					return nil
				}
			})
		}
	}
}

// population turns JSON objects into the rows of a call's result.
type population struct {
	env *Env
	// size is that of the row so far.
	size int
}

func bindPopulation(c *Call, typmods []value.Typmod) {
	row := func(env *Env, base value.Value, object string) (_ []value.Value, err error) {
		defer quota.Catch(&err)
		if c.Result.Fields == nil {
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "could not determine row type for result of %s", c.Name).
				WithHint("Call the function in FROM with a column definition list.")
		}
		env.meter = quota.NewMeter(env.Context, 0)
		return (&population{env: env}).fields(c.Result, typmods, base, object), nil
	}
	split := func(a []value.Value) (base, document value.Value) {
		if len(a) == 1 {
			return value.Null, a[0]
		}
		return a[0], a[1]
	}
	if c.Kind == Scalar {
		c.Eval = func(env *Env, a []value.Value) (value.Value, error) {
			base, document := split(a)
			if document.IsNull() {
				return base, nil
			}
			fields, err := row(env, base, jsonOf(document))
			return value.NewRecord(c.Result, fields), err
		}
		return
	}
	c.Open = func(env *Env, a []value.Value) (Rows, error) {
		base, document := split(a)
		if document.IsNull() {
			return valuesOf(nil), nil
		}
		return eachPart("array", func(env *Env, out []value.Value, _, object string) error {
			fields, err := row(env, base, object)
			copy(out, fields)
			return err
		})(env, []value.Value{document})
	}
}

// fields keeps those of base that the object lacks.
func (p *population) fields(t *value.Type, typmods []value.Typmod, base value.Value, object string) []value.Value {
	quota.Must(expectJSON(value.NewText(object), "object"))
	fields, members := make([]value.Value, len(t.Fields)), make([]string, len(t.Fields))
	baseType, kept := base.Record()
	if slices.EqualFunc(baseType.Fields, t.Fields, func(a, b value.Field) bool { return a.Type.OID == b.Type.OID }) {
		copy(fields, kept)
	}
	for key, member := range jsontext.All(object) {
		p.env.meter.Spend(len(member) + len(fields))
		if i := slices.IndexFunc(t.Fields, func(f value.Field) bool { return f.Name == key }); i >= 0 {
			members[i] = member
		}
	}
	for i, member := range members {
		typmod := value.NoTypmod
		if typmods != nil {
			typmod = typmods[i]
		}
		if member != "" {
			fields[i] = p.convert(member, t.Fields[i].Type, typmod, fields[i])
		}
	}
	return fields
}

func (p *population) convert(text string, t *value.Type, typmod value.Typmod, base value.Value) value.Value {
	switch {
	case text == "null":
		return value.Null
	case t == value.JSON || t == value.JSONB:
	case text[0] == '"':
		content, err := jsontext.Text(text)
		quota.Must(err)
		text = content
	case t.IsArray():
		var array value.Array
		for inner, ok := text, true; ok && inner[0] == '[' && len(array.Dims) <= value.MaxDims; inner, ok = jsontext.Element(inner, 0) {
			array.Dims = append(array.Dims, value.Dim{Lower: 1, Len: jsontext.Len(inner)})
		}
		if len(array.Dims) > value.MaxDims {
			panic(sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions exceeds the maximum allowed (%d)", value.MaxDims))
		}
		p.elements(&array, text, 0, t.Elem, typmod)
		return value.NewArrayDims(array.Elems, array.Dims)
	case t.IsRecord():
		return value.NewRecord(t, p.fields(t, nil, base, text))
	}
	v, err := value.ParseText(text, t, p.env.format())
	quota.Must(err)
	v, err = value.Constrain(v, t, typmod, false)
	quota.Must(err)
	return v
}

func (p *population) elements(array *value.Array, text string, depth int, t *value.Type, typmod value.Typmod) {
	if text[0] != '[' {
		panic(sqlerr.New(sqlerr.InvalidTextRepresentation, "expected JSON array"))
	} else if jsontext.Len(text) != array.Dims[depth].Len {
		panic(sqlerr.New(sqlerr.InvalidTextRepresentation, "malformed JSON array").WithDetail("Multidimensional arrays must have sub-arrays with matching dimensions."))
	}
	for _, element := range jsontext.All(text) {
		if depth+1 < len(array.Dims) {
			p.elements(array, element, depth+1, t, typmod)
			continue
		}
		v := p.convert(element, t, typmod, value.Null)
		array.Elems, p.size = append(array.Elems, v), p.size+v.Size()
		p.env.meter.Reach(p.size)
	}
}
