package function

import (
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// checkFormat is for a metered function.
func checkFormat(format value.Value) string {
	if len(format.Text()) > datetime.MaxTemplate {
		panic(datetime.ErrLongTemplate)
	}
	return format.Text()
}

func (env *Env) template(format value.Value) datetime.Template {
	t, _ := env.templates.get(checkFormat(format), "", func(s, _ string) (datetime.Template, error) { return datetime.ParseTemplate(s), nil })
	return t
}

func (env *Env) picture(format value.Value) (*numeric.Picture, error) {
	return env.pictures.get(checkFormat(format), "", func(s, _ string) (*numeric.Picture, error) { return numeric.ParsePicture(s) })
}

func init() {
	defineTyped(each("to_char(T, text) text stable", "timestamp timestamptz interval"), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		switch {
		case a[1].Text() == "":
		case types[0] == value.Interval:
			return boxed(env.template(a[1]).FormatInterval(a[0].Interval()))
		case datetime.IsFinite(a[0].Int()):
			return boxed(env.template(a[1]).FormatTimestamp(a[0].Int(), env.Zone, types[0] == value.TimestampTZ))
		}
		return value.Null, nil
	})
	defineTyped(each("to_char(T, text) text stable", "int4 int8 float4 float8 numeric"), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		picture, err := env.picture(a[1])
		switch {
		case err != nil:
			return value.Null, err
		case isFloat(types[0]):
			return box(picture.FormatFloat(a[0].Float(), floatDigits(types[0]))), nil
		case types[0] == value.Numeric:
			return box(picture.Format(a[0].Numeric())), nil
		}
		return box(picture.Format(numeric.FromInt(a[0].Int()))), nil
	})
	defineMetered("to_number(text, text) numeric stable", func(env *Env, a []value.Value) (value.Value, error) {
		picture, err := env.picture(a[1])
		if err != nil || a[1].Text() == "" {
			return value.Null, err
		}
		return boxed(picture.Parse(a[0].Text()))
	})
	defineMetered("to_date(text, text) date stable", func(env *Env, a []value.Value) (value.Value, error) {
		date, _, err := env.template(a[1]).Parse(a[0].Text(), nil)
		return value.NewInt(date), err
	})
	defineMetered("to_timestamp(text, text) timestamptz stable", func(env *Env, a []value.Value) (value.Value, error) {
		_, instant, err := env.template(a[1]).Parse(a[0].Text(), env.Zone)
		return value.NewInt(instant), err
	})
}
