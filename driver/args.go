package driver

import (
	"database/sql/driver"
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"time"
)

func (c *conn) CheckNamedValue(arg *driver.NamedValue) (err error) {
	if arg.Name != "" {
		return fmt.Errorf("parameters have numbers, not names: write $%d", arg.Ordinal)
	}
	switch value := arg.Value.(type) {
	case nil, string, int64, float64, bool, time.Time, []byte, *loadRequest:
	case int:
		arg.Value = int64(value)
	case Term:
		arg.Value, err = value.argument()
	case *Term:
		if arg.Value = nil; value != nil {
			arg.Value, err = value.argument()
		}
	default:
		arg.Value, err = convert(value)
	}
	return err
}

// convert does as database/sql would, and writes a slice as an array literal.
func convert(arg any) (driver.Value, error) {
	slice := reflect.ValueOf(arg)
	if _, isValuer := arg.(driver.Valuer); isValuer || slice.Kind() != reflect.Slice || slice.Type().Elem().Kind() == reflect.Uint8 {
		return driver.DefaultParameterConverter.ConvertValue(arg)
	}
	if slice.IsNil() {
		return nil, nil
	}
	elements := make([]string, slice.Len())
	for i := range elements {
		element, err := driver.DefaultParameterConverter.ConvertValue(slice.Index(i).Interface())
		if err != nil {
			return nil, fmt.Errorf("element %d: %w", i, err)
		}
		elements[i] = arrayElement(element)
	}
	return "{" + strings.Join(elements, ",") + "}", nil
}

var elementEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func arrayElement(element driver.Value) string {
	switch element := element.(type) {
	case nil:
		return "NULL"
	case string:
		return `"` + elementEscaper.Replace(element) + `"`
	case []byte:
		return `"\\x` + hex.EncodeToString(element) + `"`
	case time.Time:
		return element.Format(time.RFC3339Nano)
	}
	return fmt.Sprint(element)
}
