package jsonpath

import (
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

var (
	operations = map[string]func(x, y numeric.Number) (numeric.Number, error){
		"+": numeric.Number.Add, "-": numeric.Number.Sub, "*": numeric.Number.Mul, "/": numeric.Number.Div, "%": numeric.Number.Mod,
	}
	roundings = map[string]func(numeric.Number) numeric.Number{
		"abs": numeric.Number.Abs, "floor": numeric.Number.Floor, "ceiling": numeric.Number.Ceil,
	}
)

func (r *run) number(it item) numeric.Number {
	r.meter.Spend(len(it.json))
	return numberOf(it.json)
}

func (r *run) arithmetic(n *node, s scope, emit sink) error {
	var operands [2][]item
	for i, operand := range n.operands {
		var fault error
		if operands[i], fault = r.collect(operand, s, true); fault != nil {
			return fault
		}
	}
	if len(n.operands) == 1 {
		return r.sign(n.text, operands[0], emit)
	}
	for i, side := range []string{"left", "right"} {
		if len(operands[i]) != 1 || operands[i][0].typeName() != "number" {
			return sqlerr.New(sqlerr.SingletonSQLJSONItemRequired, "%s operand of jsonpath operator %s is not a single numeric value", side, n.text)
		}
	}
	x, fault := operations[n.text](r.number(operands[0][0]), r.number(operands[1][0]))
	if fault != nil {
		return fault
	}
	return emit(item{json: x.String()})
}

func (r *run) sign(sign string, operands []item, emit sink) error {
	for _, it := range operands {
		if it.typeName() != "number" {
			return sqlerr.New(sqlerr.SQLJSONNumberNotFound, "operand of unary jsonpath operator %s is not a numeric value", sign)
		} else if sign == "-" {
			it.json = r.number(it).Neg().String()
		}
		if err := emit(it); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) method(n *node, s scope, it item, emit sink) error {
	needs := func(code sqlerr.Code, what string) error {
		return sqlerr.New(code, "jsonpath item method .%s() can only be applied to %s", n.text, what)
	}
	switch typeName := it.typeName(); n.text {
	case "type":
		return emit(item{json: `"` + typeName + `"`})
	case "size":
		if typeName == "array" {
			return emit(item{json: strconv.Itoa(jsontext.Len(it.json))})
		} else if r.strict {
			return s.misfit(sqlerr.SQLJSONArrayNotFound, "jsonpath item method .size() can only be applied to an array")
		}
		return emit(item{json: "1"})
	case "keyvalue":
		if typeName != "object" {
			return needs(sqlerr.SQLJSONObjectNotFound, "an object")
		}
		return r.keyValues(it, emit)
	case "datetime":
		if typeName != "string" {
			return needs(sqlerr.InvalidArgumentForSQLJSONDatetime, "a string")
		}
		return r.datetime(n, jsontext.Unquote(it.json), emit)
	case "double":
		f, err := strconv.ParseFloat(strings.TrimSpace(jsontext.Unquote(it.json)), 64)
		if err != nil || math.IsNaN(f) || math.IsInf(f, 0) || it.moment != nil {
			return needs(sqlerr.NonNumericSQLJSONItem, "a number, or the string of one, that fits double precision")
		} else if typeName == "string" {
			const digits = 15
			it.json = numeric.FromFloat(f, digits).String()
		}
		return emit(it)
	default:
		if typeName != "number" {
			return needs(sqlerr.NonNumericSQLJSONItem, "a numeric value")
		}
		return emit(item{json: roundings[n.text](r.number(it)).String()})
	}
}

// keyValues gives the pairs of one object the same id, which is 0 for the document.
func (r *run) keyValues(object item, emit sink) error {
	id := 0
	if object.json != r.Document {
		r.objects++
		id = r.objects
	}
	for key, value := range jsontext.All(object.json) {
		r.meter.Spend(len(key) + len(value))
		if err := emit(item{json: `{"id": ` + strconv.Itoa(id) + `, "key": ` + string(jsontext.AppendString(nil, key)) + `, "value": ` + value + "}"}); err != nil {
			return err
		}
	}
	return nil
}
