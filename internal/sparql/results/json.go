package results

import (
	"bufio"
	"encoding/json"
	"errors"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

type jsonEncoder struct {
	// openings has, for each variable, its binding up to the type's name.
	openings []string
	started  bool
}

var jsonEscaped = controlsAnd(`"\`)

// appendJSON appends the inside of a string.
func appendJSON(dst []byte, s string) []byte {
	for {
		n := jsonEscaped.plain(s)
		if dst = append(dst, s[:n]...); n == len(s) {
			return dst
		}
		switch c := s[n]; c {
		case '"', '\\':
			dst = append(dst, '\\', c)
		case '\n':
			dst = append(dst, `\n`...)
		default:
			dst = append(dst, '\\', 'u', '0', '0', '0'+c>>4, "0123456789abcdef"[c&15])
		}
		s = s[n+1:]
	}
}

func (e *jsonEncoder) head(dst []byte, vars []string) []byte {
	dst = append(dst, `{"head":{"vars":[`...)
	e.openings = make([]string, len(vars))
	for i, name := range vars {
		if i > 0 {
			dst = append(dst, ',')
		}
		start := len(dst)
		dst = append(appendJSON(append(dst, '"'), name), '"')
		e.openings[i] = string(dst[start:]) + `:{"type":"`
	}
	return append(dst, `]},"results":{"bindings":[`...)
}

func (e *jsonEncoder) row(dst []byte, terms []rdf.Term) ([]byte, error) {
	if e.started {
		dst = append(dst, ',')
	}
	e.started = true
	dst = append(dst, '\n', '{')
	empty := len(dst)
	for i := range terms {
		t := &terms[i]
		if t.Kind == rdf.None {
			continue
		}
		if len(dst) > empty {
			dst = append(dst, ',')
		}
		switch dst = append(dst, e.openings[i]...); {
		case t.Kind == rdf.IRI:
			dst = append(dst, `uri","value":"`...)
		case t.Kind == rdf.Blank:
			dst = append(dst, `bnode","value":"`...)
		case t.Language != "":
			dst = append(appendJSON(append(dst, `literal","xml:lang":"`...), t.Language), `","value":"`...)
		case t.Datatype == rdf.XSDString:
			dst = append(dst, `literal","value":"`...)
		default:
			dst = append(appendJSON(append(dst, `literal","datatype":"`...), t.Datatype), `","value":"`...)
		}
		dst = append(appendJSON(dst, t.Value), '"', '}')
	}
	return append(dst, '}'), nil
}

func (*jsonEncoder) tail(dst []byte) []byte { return append(dst, "\n]}}\n"...) }

func (*jsonEncoder) boolean(dst []byte, value bool) []byte {
	return append(strconv.AppendBool(append(dst, `{"head":{},"boolean":`...), value), "}\n"...)
}

func readJSON(in *bufio.Reader) (*Table, error) {
	var document struct {
		Head    struct{ Vars []string }
		Boolean *bool
		Results *struct {
			Bindings []map[string]struct {
				Type, Value, Datatype string
				Language              string `json:"xml:lang"`
			}
		}
	}
	if err := json.NewDecoder(in).Decode(&document); err != nil {
		return nil, err
	}
	switch {
	case document.Boolean != nil:
		return &Table{IsBoolean: true, Boolean: *document.Boolean}, nil
	case document.Results == nil:
		return nil, errors.New(`there is neither "results" nor "boolean"`)
	}
	table := &Table{Vars: document.Head.Vars}
	columns, err := columnsOf(table.Vars)
	if err != nil {
		return nil, err
	}
	for _, solution := range document.Results.Bindings {
		row := make([]rdf.Term, len(columns))
		for name, t := range solution {
			if err := columns.bind(row, name, t.Type, t.Value, t.Datatype, t.Language); err != nil {
				return nil, err
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}
