package results

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
)

type csvEncoder struct{}

var csvQuoted = controlsAnd(`",`)

func (csvEncoder) head(dst []byte, vars []string) []byte {
	return append(append(dst, strings.Join(vars, ",")...), '\r', '\n')
}

func (csvEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	for i := range terms {
		if i > 0 {
			dst = append(dst, ',')
		}
		switch t := &terms[i]; {
		case t.Kind == rdf.None && len(terms) > 1:
		case t.Kind == rdf.Blank:
			dst = append(append(dst, "_:"...), t.Value...)
		case t.Value != "" && csvQuoted.plain(t.Value) == len(t.Value):
			dst = append(dst, t.Value...)
		default:
			// A lone empty cell is quoted too, since readers skip blank lines.
			dst = append(dst, '"')
			for part := range strings.SplitAfterSeq(t.Value, `"`) {
				if dst = append(dst, part...); strings.HasSuffix(part, `"`) {
					dst = append(dst, '"')
				}
			}
			dst = append(dst, '"')
		}
	}
	return append(dst, '\r', '\n'), nil
}

func (csvEncoder) tail(dst []byte) []byte { return dst }

func (csvEncoder) boolean(dst []byte, value bool) []byte {
	return append(strconv.AppendBool(append(dst, "ask\r\n"...), value), '\r', '\n')
}

type tsvEncoder struct{}

func (tsvEncoder) head(dst []byte, vars []string) []byte {
	if len(vars) > 0 {
		dst = append(append(dst, '?'), strings.Join(vars, "\t?")...)
	}
	return append(dst, '\n')
}

func (tsvEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	for i, t := range terms {
		if i > 0 {
			dst = append(dst, '\t')
		}
		if t.Kind == rdf.Literal && bareDatatype(t.Value) == t.Datatype {
			dst = append(dst, t.Value...)
		} else {
			dst = rdf.AppendTerm(dst, t)
		}
	}
	return append(dst, '\n'), nil
}

func (tsvEncoder) tail(dst []byte) []byte { return dst }

func (tsvEncoder) boolean(dst []byte, value bool) []byte {
	return append(strconv.AppendBool(append(dst, "?ask\n"...), value), '\n')
}

var numberTypes = [...]string{lex.Integer: rdf.XSDInteger, lex.Decimal: rdf.XSDDecimal, lex.Double: rdf.XSDDouble}

// bareDatatype returns the datatype that Turtle gives text without quotes, if any.
func bareDatatype(text string) string {
	if text == "true" || text == "false" {
		return rdf.XSDBoolean
	}
	if n, kind := lex.Number(text); n == len(text) {
		return numberTypes[kind]
	}
	return ""
}

func readTSV(in *bufio.Reader) (*Table, error) {
	var table *Table
	for number := 1; ; number++ {
		line, err := in.ReadString('\n')
		if errors.Is(err, io.EOF) && line == "" && table != nil {
			return table, nil
		} else if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
			return nil, err
		}
		var cells []string
		if line = strings.TrimRight(line, "\r\n"); line != "" || table != nil && len(table.Vars) > 0 {
			cells = strings.Split(line, "\t")
		}
		if table == nil {
			table = &Table{}
			err = table.setTSVHead(cells)
		} else {
			err = table.addTSVRow(cells)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
}

func (t *Table) setTSVHead(cells []string) error {
	for _, cell := range cells {
		name, ok := strings.CutPrefix(cell, "?")
		if !ok {
			return fmt.Errorf("%.40q is no variable", cell)
		}
		t.Vars = append(t.Vars, name)
	}
	_, err := columnsOf(t.Vars)
	return err
}

func (t *Table) addTSVRow(cells []string) (err error) {
	if len(cells) != len(t.Vars) {
		return fmt.Errorf("%d cell(s) for %d variable(s)", len(cells), len(t.Vars))
	}
	row := make([]rdf.Term, len(cells))
	for i, cell := range cells {
		if datatype := bareDatatype(cell); datatype != "" {
			row[i] = rdf.NewLiteral(cell, datatype)
		} else if cell != "" {
			if row[i], err = rdf.ParseTerm(cell); err != nil {
				return err
			}
		}
	}
	t.Rows = append(t.Rows, row)
	return nil
}
