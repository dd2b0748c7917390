package w3c

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/integration/internal/manifest"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
)

const rs = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"

var resultFormats = map[string]results.Format{".srx": results.XML, ".srj": results.JSON, ".tsv": results.TSV, ".csv": results.CSV}

// compareResult demands the very terms, up to the names of blank nodes, and
// the very order if the query has ORDER BY.
func (s sparqlSuite) compareResult(e manifest.Entry, query *algebra.Query, got *results.Table) error {
	if query.Form == algebra.Construct || query.Form == algebra.Describe {
		quads, err := s.Read(e.Result.Value)
		if err != nil {
			return err
		}
		var want [][]rdf.Term
		for _, q := range quads {
			want = append(want, []rdf.Term{q.Subject, q.Predicate, q.Object})
		}
		return isomorphism.Rows(got.Rows, distinctRows(want))
	}
	want, err := s.readTable(e.Result.Value)
	if err != nil {
		return err
	}
	if got.IsBoolean != want.IsBoolean || got.Boolean != want.Boolean {
		return fmt.Errorf("got %v, want %v", got, want)
	}
	if !slices.Equal(slices.Sorted(slices.Values(got.Vars)), slices.Sorted(slices.Values(want.Vars))) {
		return fmt.Errorf("got the variables %v, want %v", got.Vars, want.Vars)
	}
	gotRows, wantRows := comparableRows(query, got, want.Vars), comparableRows(query, want, want.Vars)
	if e.Get(manifest.MF+"resultCardinality").Value == manifest.MF+"LaxCardinality" && len(gotRows) <= len(wantRows) {
		gotRows, wantRows = distinctRows(gotRows), distinctRows(wantRows)
	}
	return isomorphism.Rows(gotRows, wantRows)
}

func distinctRows(rows [][]rdf.Term) (distinct [][]rdf.Term) {
	for _, row := range rows {
		if !slices.ContainsFunc(distinct, func(other []rdf.Term) bool { return slices.Equal(row, other) }) {
			distinct = append(distinct, row)
		}
	}
	return distinct
}

// comparableRows puts the cells in the order of vars, and numbers the rows of
// an ordered result.
func comparableRows(query *algebra.Query, table *results.Table, vars []string) (rows [][]rdf.Term) {
	computed, ordered := computedVars(query.Pattern, map[string]bool{}), isOrdered(query.Pattern)
	for number, cells := range table.Rows {
		var row []rdf.Term
		for _, name := range vars {
			cell := cells[slices.Index(table.Vars, name)]
			if computed[name] {
				cell = canonicalNumber(cell)
			}
			row = append(row, cell)
		}
		if ordered {
			row = append(row, rdf.NewString("row "+strconv.Itoa(number)))
		}
		rows = append(rows, row)
	}
	return rows
}

func isOrdered(p algebra.Pattern) bool {
	switch p.(type) {
	case *algebra.Slice, *algebra.Distinct, *algebra.Reduced, *algebra.Project:
		return isOrdered(algebra.Inputs(p)[0])
	case *algebra.OrderBy:
		return true
	}
	return false
}

// computedVars adds the variables that AS binds.
func computedVars(p algebra.Pattern, vars map[string]bool) map[string]bool {
	if extend, ok := p.(*algebra.Extend); ok {
		for _, b := range extend.Bindings {
			vars[string(b.Var)] = true
		}
	}
	for _, input := range algebra.Inputs(p) {
		computedVars(input, vars)
	}
	return vars
}

// canonicalNumber respells a decimal, float or double, and keeps its datatype.
// SPARQL fixes the value of a computed number but not its spelling, and the
// suite spells them in several ways: "2" and "2.0", "2100" and "3.21E4".
func canonicalNumber(t rdf.Term) rdf.Term {
	switch t.Datatype {
	case rdf.XSDDecimal:
		if n, ok := xsd.Decimal.ParseNumber(t.Value); ok {
			t.Value = n.String()
		}
	case rdf.XSDFloat, rdf.XSDDouble:
		if f, ok := xsd.ParseDouble(t.Value); ok {
			t.Value = string(xsd.AppendFloat(nil, f, 64))
		}
	}
	return t
}

func (s sparqlSuite) readTable(iri string) (*results.Table, error) {
	format, ok := resultFormats[path.Ext(iri)]
	if !ok {
		return s.readResultGraph(iri)
	}
	file, err := os.Open(s.Path(iri))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return results.Read(file, format)
}

// readResultGraph reads a result that is described in RDF.
func (s sparqlSuite) readResultGraph(iri string) (*results.Table, error) {
	quads, err := s.Read(iri)
	if err != nil {
		return nil, err
	}
	sets := manifest.NewGraph(quads).Subjects(rdf.RDFType, rdf.NewIRI(rs+"ResultSet"))
	if len(sets) != 1 {
		return nil, fmt.Errorf("%s has %d result sets", iri, len(sets))
	}
	if boolean := sets[0].Get(rs + "boolean"); !boolean.IsZero() {
		return &results.Table{IsBoolean: true, Boolean: boolean.Value == "true"}, nil
	}
	table := &results.Table{}
	for _, name := range sets[0].All(rs + "resultVariable") {
		table.Vars = append(table.Vars, name.Value)
	}
	index := func(solution manifest.Node) int64 {
		n, _ := xsd.ParseInt64(solution.Get(rs + "index").Value)
		return n
	}
	solutions := sets[0].All(rs + "solution")
	slices.SortStableFunc(solutions, func(a, b manifest.Node) int { return cmp.Compare(index(a), index(b)) })
	for _, solution := range solutions {
		row := make([]rdf.Term, len(table.Vars))
		for _, binding := range solution.All(rs + "binding") {
			column := slices.Index(table.Vars, binding.Get(rs+"variable").Value)
			if column < 0 {
				return nil, fmt.Errorf("%s binds a variable that it does not list", iri)
			}
			row[column] = binding.Get(rs + "value").Term
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}
