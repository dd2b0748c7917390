package main

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/tpgwire/tpgwire/internal/sql"
)

const (
	// measuredRows is how many rows set the columns' widths. The rest stream.
	measuredRows = 1000
	// maxPadding keeps one long cell from widening all the others without end.
	maxPadding = 200
)

// tablePrinter aligns cells much as psql does. It never cuts one short.
type tablePrinter struct {
	out     *bufio.Writer
	columns []sql.Column
	widths  []int
	// held is the header and the rows that wait for the widths, or nil after that.
	held [][]string
	rows int64
}

func newTablePrinter(out *bufio.Writer, columns []sql.Column) *tablePrinter {
	header := make([]string, len(columns))
	for i, column := range columns {
		header[i] = printable(column.Name)
	}
	return &tablePrinter{out: out, columns: columns, widths: make([]int, len(columns)), held: [][]string{header}}
}

func (p *tablePrinter) row(cells []cell) {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = printable(string(c.text))
	}
	if p.rows++; p.held == nil {
		p.line(texts)
	} else if p.held = append(p.held, texts); p.rows == measuredRows {
		p.release()
	}
}

func (p *tablePrinter) end(complete bool) {
	if p.held != nil {
		p.release()
	}
	if complete {
		fmt.Fprintf(p.out, "(%s)\n", counted(p.rows, "row"))
	}
}

func (p *tablePrinter) release() {
	rules := make([]string, len(p.widths))
	for i := range p.widths {
		for _, texts := range p.held {
			p.widths[i] = max(p.widths[i], min(displayWidth(texts[i]), maxPadding))
		}
		rules[i] = strings.Repeat("-", p.widths[i]+2)
	}
	p.line(p.held[0])
	fmt.Fprintln(p.out, strings.Join(rules, "+"))
	for _, texts := range p.held[1:] {
		p.line(texts)
	}
	p.held = nil
}

func (p *tablePrinter) line(texts []string) {
	for i, text := range texts {
		padding := strings.Repeat(" ", max(p.widths[i]-displayWidth(text), 0))
		switch last := i == len(texts)-1; {
		case last && text == "":
		case isNumber(p.columns[i]):
			texts[i] = " " + padding + text
		case last:
			texts[i] = " " + text
		default:
			texts[i] = " " + text + padding
		}
	}
	fmt.Fprintln(p.out, strings.Join(texts, " |"))
}

// printable spells out control characters, so that data cannot steer the terminal.
func printable(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// displayWidth counts the terminal cells that text takes.
func displayWidth(text string) (cells int) {
	for _, r := range text {
		if r < unicode.MaxASCII {
			cells++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			cells++
		}
	}
	return cells
}
