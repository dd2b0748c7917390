package function

import (
	"testing"

	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

func evaluate(t *testing.T, call *Call, args ...value.Value) string {
	t.Helper()
	v, err := call.Eval(new(Env), args)
	if err != nil {
		t.Fatal(err)
	}
	return value.String(v, call.Result, nil)
}

func resolved(t *testing.T, name string, args ...*value.Type) *Call {
	t.Helper()
	call, err := Resolve(Site{Name: name, Args: args})
	if err != nil {
		t.Fatal(err)
	}
	return call
}

func TestCallInALocale(t *testing.T) {
	upper := resolved(t, "upper", value.Text)
	if got := evaluate(t, upper.InLocale(ctype.ASCII), box("école")) + evaluate(t, upper, box("école")); got != "éCOLEÉCOLE" {
		t.Error(got)
	}
}

func TestCallWithColumns(t *testing.T) {
	fields := []value.Field{{Name: "n", Type: value.Int4.Array}, {Name: "d", Type: value.Date}, {Name: "j", Type: value.JSON}, {Name: "none", Type: value.Text}}
	call := resolved(t, "json_to_record", value.JSON).WithColumns(fields, nil)
	if got := evaluate(t, call, box(`{"d": "2024-05-06", "n": [[1], [null]], "j": 1.0, "x": 2}`)); got != `("{{1},{NULL}}",2024-05-06,1.0,)` {
		t.Error(got)
	}
}
