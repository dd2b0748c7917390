package console

import (
	"cmp"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// What a page can show. It says when there is more, and the download has it all.
const (
	maxRows        = 1000
	maxCellBytes   = 4 << 10
	maxAnswerBytes = 16 << 20
)

type answer struct {
	Columns []column  `json:"columns"`
	Rows    [][]*cell `json:"rows"` // a nil cell is NULL
	// More tells that the statement was stopped with rows still to come.
	More         bool     `json:"more"`
	Tag          string   `json:"tag"`
	Milliseconds float64  `json:"milliseconds"`
	Notices      []string `json:"notices"`
	// Wrote tells the page that its lists of classes and views may be stale.
	Wrote bool `json:"wrote"`
}

type column struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

type cell struct {
	Text     string `json:"text"`
	IRI      bool   `json:"iri,omitempty"`
	Language string `json:"language,omitempty"`
	Datatype string `json:"datatype,omitempty"`
	// Bytes is the full length of a text that was cut short.
	Bytes int `json:"bytes,omitempty"`
}

// typeNames has the types that SQL spells otherwise than the catalog.
var typeNames = map[string]string{
	"bool": "boolean", "int2": "smallint", "int4": "integer", "int8": "bigint",
	"float4": "real", "float8": "double precision", "bpchar": "character",
}

func describe(columns []sql.Column) []column {
	var described []column
	for _, c := range columns {
		name, isArray := strings.CutPrefix(c.TypeName, "_")
		if name = cmp.Or(typeNames[name], name); isArray {
			name += "[]"
		}
		described = append(described, column{c.Name, name})
	}
	return described
}

// textCell takes for an IRI what looks like one, since SQL's text does not say.
func textCell(text string) cell {
	scheme, rest, _ := strings.Cut(text, ":")
	likely := strings.HasPrefix(rest, "//") || scheme == "urn" || scheme == "mailto" || scheme == "tag"
	return cell{Text: text, IRI: likely && rest != "" && rdf.CheckIRI(text) == nil}
}

// termCell takes a term in N-Triples syntax.
func termCell(text string) cell {
	term, err := rdf.ParseTerm(text)
	if err != nil || term.Kind == rdf.Blank {
		return cell{Text: text}
	}
	c := cell{Text: term.Value, Language: term.Language, IRI: term.Kind == rdf.IRI && rdf.CheckIRI(term.Value) == nil}
	if term.Language == "" && term.Datatype != rdf.XSDString {
		c.Datatype = term.Datatype
	}
	return c
}

// collect closes the result.
func collect(result *sql.Result, toCell func(string) cell) (*answer, error) {
	if _, isCopy := result.CopyOut(); isCopy {
		return nil, cmp.Or(result.Close(), error(sqlerr.Unsupported("COPY in the console")))
	}
	a := &answer{Columns: describe(result.Columns()), Rows: [][]*cell{}}
	err := a.addRows(result, toCell)
	if err = cmp.Or(err, result.Close()); err != nil {
		return nil, err
	}
	a.Tag = string(result.AppendTag(nil))
	return a, nil
}

func (a *answer) addRows(result *sql.Result, toCell func(string) cell) (err error) {
	var text []byte
	for size := 0; result.Next(); {
		if a.More = len(a.Rows) == maxRows || size > maxAnswerBytes; a.More {
			break
		}
		row := make([]*cell, len(a.Columns))
		for i := range row {
			var null bool
			if text, null, err = result.AppendText(text[:0], i); err != nil {
				return err
			}
			if !null {
				row[i] = shortened(toCell(string(text)))
				size += len(row[i].Text)
			}
		}
		a.Rows = append(a.Rows, row)
	}
	return nil
}

func shortened(c cell) *cell {
	if len(c.Text) > maxCellBytes {
		c.Bytes, c.IRI = len(c.Text), false
		c.Text = strings.Clone(strings.ToValidUTF8(c.Text[:maxCellBytes], ""))
	}
	return &c
}
