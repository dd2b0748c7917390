package main

import (
	"bufio"
	"bytes"
	"encoding/json"

	"github.com/tpgwire/tpgwire/internal/sql"
)

// cell is a value in PostgreSQL's text format.
type cell struct {
	text []byte
	null bool
}

// printer writes one result in one format. Write errors stay in its bufio.Writer.
type printer interface {
	// row must not keep the cells.
	row(cells []cell)
	// end is told whether the rows were all there are.
	end(complete bool)
}

// printResult writes a result and closes it.
func printResult(out *bufio.Writer, format string, result *sql.Result) error {
	columns := result.Columns()
	if columns == nil {
		return printCommand(out, format, result)
	}
	// A statement that fails at once should not print a header.
	more := result.Next()
	if result.Err() != nil {
		return result.Close()
	}
	var p printer
	switch format {
	case "csv":
		p = newCSVPrinter(out, columns)
	case "json":
		p = newJSONPrinter(out, columns)
	default:
		p = newTablePrinter(out, columns)
	}
	var err error
	for cells := make([]cell, len(columns)); more && err == nil; more = result.Next() {
		for i := 0; i < len(cells) && err == nil; i++ {
			cells[i].text, cells[i].null, err = result.AppendText(cells[i].text[:0], i)
		}
		if err == nil {
			p.row(cells)
			_, err = out.Write(nil)
		}
	}
	if closeErr := result.Close(); err == nil {
		err = closeErr
	}
	p.end(err == nil)
	return err
}

// printCommand writes the data of COPY TO STDOUT, or in a table the tag of another command.
func printCommand(out *bufio.Writer, format string, result *sql.Result) (err error) {
	_, isCopy := result.CopyOut()
	var row []byte
	for err == nil && result.Next() {
		if row, err = result.AppendRow(row[:0]); err == nil {
			_, err = out.Write(row)
		}
	}
	if closeErr := result.Close(); err == nil {
		err = closeErr
	}
	if err == nil && format == "table" && !isCopy && !result.Empty() {
		_, err = out.Write(append(result.AppendTag(nil), '\n'))
	}
	return err
}

func isNumber(column sql.Column) bool {
	switch column.TypeName {
	case "int2", "int4", "int8", "oid", "numeric", "float4", "float8":
		return true
	}
	return false
}

// csvPrinter follows RFC 4180. As in PostgreSQL, NULL is empty and an empty string is "".
type csvPrinter struct{ out *bufio.Writer }

func newCSVPrinter(out *bufio.Writer, columns []sql.Column) csvPrinter {
	p := csvPrinter{out}
	header := make([]cell, len(columns))
	for i, column := range columns {
		header[i].text = []byte(column.Name)
	}
	p.row(header)
	return p
}

func (p csvPrinter) row(cells []cell) {
	line := p.out.AvailableBuffer()
	for i, c := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		// A lone NULL is quoted too, since most readers skip an empty line.
		if len(c.text) == 0 && (!c.null || len(cells) == 1) || bytes.ContainsAny(c.text, ",\"\r\n") {
			line = append(append(append(line, '"'), bytes.ReplaceAll(c.text, []byte(`"`), []byte(`""`))...), '"')
		} else {
			line = append(line, c.text...)
		}
	}
	_, _ = p.out.Write(append(line, '\r', '\n'))
}

func (csvPrinter) end(bool) {}

// jsonPrinter writes an array with an object for each row. It leaves the array
// open after an error, so that no reader takes the rows for all.
type jsonPrinter struct {
	out     *bufio.Writer
	columns []sql.Column
	line    bytes.Buffer
	encoder *json.Encoder
	started bool
}

func newJSONPrinter(out *bufio.Writer, columns []sql.Column) *jsonPrinter {
	p := &jsonPrinter{out: out, columns: columns}
	p.encoder = json.NewEncoder(&p.line)
	p.encoder.SetEscapeHTML(false)
	p.line.WriteString("[")
	return p
}

func (p *jsonPrinter) row(cells []cell) {
	if p.started {
		p.line.WriteString(",")
	}
	p.started = true
	p.line.WriteString("\n  {")
	for i, c := range cells {
		if i > 0 {
			p.line.WriteString(", ")
		}
		column := p.columns[i]
		p.quote(column.Name)
		p.line.WriteString(": ")
		switch {
		case c.null:
			p.line.WriteString("null")
		case column.TypeName == "bool" && c.text[0] == 't':
			p.line.WriteString("true")
		case column.TypeName == "bool":
			p.line.WriteString("false")
		case (isNumber(column) || column.TypeName == "json" || column.TypeName == "jsonb") && json.Valid(c.text):
			p.line.Write(c.text) // NaN and the infinities are not valid, and become strings
		default:
			p.quote(string(c.text))
		}
	}
	p.line.WriteString("}")
	_, _ = p.line.WriteTo(p.out)
}

func (p *jsonPrinter) quote(text string) {
	_ = p.encoder.Encode(text) // any string can be encoded
	p.line.Truncate(p.line.Len() - len("\n"))
}

func (p *jsonPrinter) end(complete bool) {
	if p.started {
		p.line.WriteString("\n")
	}
	if complete {
		p.line.WriteString("]\n")
	}
	_, _ = p.line.WriteTo(p.out)
}
