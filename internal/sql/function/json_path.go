package function

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsonpath"
)

// pathCall is a call of the jsonb_path functions. The operators have neither variables nor a choice of silence.
type pathCall struct {
	*jsonpath.Path
	input  jsonpath.Input
	silent bool
}

func withPath[R any](useZone bool, run func(pathCall) (R, error)) func(*Env, []value.Value) (R, error) {
	return func(env *Env, a []value.Value) (none R, _ error) {
		path, err := env.paths.get(a[1].Text(), "", func(text, _ string) (*jsonpath.Path, error) { return jsonpath.Parse(text) })
		if err != nil {
			return none, err
		}
		input := jsonpath.Input{Context: env.context(), Document: a[0].Text(), Variables: optional(a, 2, "{}")}
		if useZone {
			input.UseZone, input.Zone, input.Now = true, env.Zone, env.CurrentTimestamp()
		}
		return run(pathCall{path, input, optional(a, 3, true)})
	}
}

func init() {
	for _, suffix := range []string{"", "_tz"} {
		useZone := suffix != ""
		signature := func(name, result string) string {
			if useZone {
				result += " stable"
			}
			return "jsonb_path_" + name + suffix + "(target jsonb, path jsonpath, vars jsonb={}, silent bool=false) " + result
		}
		Define(signature("exists", "bool"), withPath(useZone, pathCall.exists))
		Define(signature("match", "bool"), withPath(useZone, pathCall.match))
		DefineSet(signature("query", "jsonb"), withPath(useZone, func(c pathCall) (Rows, error) {
			items, err := c.items()
			return func(row []value.Value) (ok bool, _ error) {
				if ok = len(items) > 0; ok {
					row[0], items = value.NewCanonicalJSONB(items[0]), items[1:]
				}
				return ok, nil
			}, err
		}))
		Define(signature("query_array", "jsonb"), withPath(useZone, func(c pathCall) (value.Value, error) {
			items, err := c.items()
			return value.NewCanonicalJSONB("[" + strings.Join(items, ", ") + "]"), err
		}))
		Define(signature("query_first", "jsonb"), withPath(useZone, func(c pathCall) (value.Value, error) {
			items, err := c.items()
			if len(items) == 0 {
				return value.Null, err
			}
			return value.NewCanonicalJSONB(items[0]), err
		}))
	}
	Define("@?(jsonb, jsonpath) bool; jsonb_path_exists_opr(jsonb, jsonpath) bool", withPath(false, pathCall.exists))
	Define("@@(jsonb, jsonpath) bool; jsonb_path_match_opr(jsonb, jsonpath) bool", withPath(false, pathCall.match))
}

// failure passes over a fault of the data if the call is silent.
func (c pathCall) failure(fault, err error) error {
	if err != nil || c.silent {
		return err
	}
	return fault
}

func (c pathCall) items() ([]string, error) {
	items, fault, err := c.Query(c.input)
	return items, c.failure(fault, err)
}

func (c pathCall) exists() (value.Value, error) {
	found, fault, err := c.Exists(c.input)
	if fault != nil {
		return value.Null, c.failure(fault, err)
	}
	return box(found), err
}

func (c pathCall) match() (value.Value, error) {
	items, err := c.items()
	if len(items) == 1 {
		switch items[0] {
		case "true", "false":
			return box(items[0] == "true"), err
		case "null":
			return value.Null, err
		}
	}
	return value.Null, c.failure(sqlerr.New(sqlerr.SingletonSQLJSONItemRequired, "single boolean result is expected"), err)
}
