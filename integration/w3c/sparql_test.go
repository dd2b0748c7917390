package w3c

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/manifest"
	"github.com/tpgwire/tpgwire/integration/internal/ways"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/isomorphism"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

const (
	qt = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	ut = "http://www.w3.org/2009/sparql/tests/test-update#"
)

func TestSPARQL10Syntax(t *testing.T) {
	runSPARQL(t, "sparql10/manifest-syntax.ttl", nil)
}

func TestSPARQL10Evaluation(t *testing.T) {
	runSPARQL(t, "sparql10/manifest-evaluation.ttl", nil)
}

func TestSPARQL11Query(t *testing.T) {
	runSPARQL(t, "sparql11/manifest-sparql11-query.ttl", map[string]string{
		"cast/cast-decimal":         `it wants the stored 0E1 back as 0.0, where cast/cast-bool wants it back as 0E1 from the same data`,
		"functions/strlang03-rdf11": `it wants STRLANG(…, "en-US") to give @en-us, where functions/strlang02 wants @en-US`,
	})
}

func TestSPARQL11Update(t *testing.T) {
	runSPARQL(t, "sparql11/manifest-sparql11-update.ttl", nil)
}

func TestSPARQLWithTinyBatchesAndSpilling(t *testing.T) {
	ways.Each(t, ways.Cramped, func(t *testing.T) {
		t.Run("1.0", TestSPARQL10Evaluation)
		t.Run("query", TestSPARQL11Query)
		t.Run("update", TestSPARQL11Update)
	})
}

func TestSPARQL11ServiceSyntax(t *testing.T) {
	runSPARQL(t, "sparql11/syntax-fed/manifest.ttl", nil)
}

func runSPARQL(t *testing.T, path string, exempt map[string]string) {
	suite := sparqlSuite{manifest.Load(t, "sparql/"+path)}
	suite.Run(t, exempt, func(t *testing.T, e manifest.Entry) error {
		switch {
		case strings.Contains(e.Type, "Syntax"):
			return suite.checkSyntax(e)
		case e.Type == "QueryEvaluationTest":
			return suite.checkQuery(t, e)
		case e.Type == "UpdateEvaluationTest":
			return suite.checkUpdate(t, e)
		}
		return fmt.Errorf("unknown type of test: %s", e.Type)
	})
}

type sparqlSuite struct{ *manifest.Suite }

func parseFile[T any](s sparqlSuite, iri string, parse func(string, syntax.Options) (T, error)) (parsed T, err error) {
	text, err := os.ReadFile(s.Path(iri))
	if err != nil {
		return parsed, err
	}
	return parse(string(text), syntax.Options{Base: iri})
}

func (s sparqlSuite) checkSyntax(e manifest.Entry) (err error) {
	if strings.HasSuffix(e.Action.Value, ".ru") {
		_, err = parseFile(s, e.Action.Value, syntax.ParseUpdate)
	} else {
		_, err = parseFile(s, e.Action.Value, syntax.ParseQuery)
	}
	if !strings.HasPrefix(e.Type, "Negative") {
		return err
	}
	if _, refused := errors.AsType[*syntax.Error](err); !refused {
		return fmt.Errorf("want a syntax error, got %w", err)
	}
	return nil
}

// graphFile is a document and the graph that it fills, "" for the default one.
type graphFile struct{ iri, graph string }

// graphFiles lists the data that a node describes in the vocabulary qt or ut.
func graphFiles(n manifest.Node, vocabulary string) (files []graphFile) {
	for _, data := range n.All(vocabulary + "data") {
		files = append(files, graphFile{iri: data.Value})
	}
	for _, data := range n.All(vocabulary + "graphData") {
		iri := cmp.Or(data.Get(vocabulary+"graph").Value, data.Value)
		files = append(files, graphFile{iri, cmp.Or(data.Get(rdf.RDFSNamespace+"label").Value, iri)})
	}
	return files
}

func (s sparqlSuite) quadsOf(files []graphFile) (all []rdf.Quad, err error) {
	for _, file := range files {
		quads, err := s.Read(file.iri)
		if err != nil {
			return nil, err
		}
		for _, q := range quads {
			if file.graph != "" {
				q.Graph = rdf.NewIRI(file.graph)
			}
			all = append(all, q)
		}
	}
	return all, nil
}

// newStore returns a store that has the files in its delta.
func (s sparqlSuite) newStore(t *testing.T, files []graphFile) *store.Store {
	t.Helper()
	quads, err := s.quadsOf(files)
	if err != nil {
		t.Fatal(err)
	}
	st, err := store.OpenMemory(store.Options{MergeThreshold: -1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { st.Close() })
	err = inTransaction(t.Context(), st, func(tx *store.Tx) error {
		_, err := tx.Insert(t.Context(), quads)
		for _, file := range files {
			if file.graph != "" {
				err = errors.Join(err, tx.CreateGraph(t.Context(), rdf.NewIRI(file.graph)))
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return st
}

func inTransaction(ctx context.Context, st *store.Store, work func(*store.Tx) error) error {
	tx, err := st.Begin(ctx, store.TxOptions{Write: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// everyWay runs a check on the delta and on the main partition, whose ids are
// ordered, each with and without the optimiser.
func (s sparqlSuite) everyWay(t *testing.T, files []graphFile, check func(*store.Store, sparql.Options) error) error {
	for _, merged := range []bool{false, true} {
		for _, optimised := range []bool{true, false} {
			st := s.newStore(t, files)
			if merged {
				if err := st.Compact(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			if err := check(st, sparql.Options{NoOptimize: !optimised}); err != nil {
				return fmt.Errorf("merged %t, optimised %t: %w", merged, optimised, err)
			}
		}
	}
	return nil
}

func (s sparqlSuite) checkQuery(t *testing.T, e manifest.Entry) error {
	query, err := parseFile(s, e.Action.Get(qt+"query").Value, syntax.ParseQuery)
	if err != nil {
		return err
	}
	files := graphFiles(e.Action, qt)
	if query.Dataset != nil {
		// A store fetches nothing for FROM: it must have the graphs.
		for _, iri := range slices.Concat(query.Dataset.Default, query.Dataset.Named) {
			if file := (graphFile{iri, iri}); !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	return s.everyWay(t, files, func(st *store.Store, options sparql.Options) error {
		got, err := evaluate(t.Context(), st, query, options)
		if err != nil {
			return err
		}
		return s.compareResult(e, query, got)
	})
}

func evaluate(ctx context.Context, st *store.Store, query *algebra.Query, options sparql.Options) (*results.Table, error) {
	prepared, err := sparql.Prepare(query, options)
	if err != nil {
		return nil, err
	}
	snap, err := st.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snap.Release()
	rows, err := prepared.Run(ctx, snap, sparql.Input{})
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	table := &results.Table{Vars: prepared.Columns()}
	err = rows.Each(func(solution []rdf.Term) error {
		table.Rows = append(table.Rows, slices.Clone(solution))
		return nil
	})
	if err == nil && query.Form == algebra.Ask {
		return &results.Table{IsBoolean: true, Boolean: table.Rows[0][0].Value == "true"}, nil
	}
	return table, err
}

func (s sparqlSuite) checkUpdate(t *testing.T, e manifest.Entry) error {
	update, err := parseFile(s, e.Action.Get(ut+"request").Value, syntax.ParseUpdate)
	if err != nil {
		return err
	}
	want, err := s.quadsOf(graphFiles(e.Result, ut))
	if err != nil {
		return err
	}
	return s.everyWay(t, graphFiles(e.Action, ut), func(st *store.Store, options sparql.Options) error {
		err := inTransaction(t.Context(), st, func(tx *store.Tx) error {
			_, err := sparql.Update(t.Context(), tx, update, sparql.UpdateOptions{Options: options})
			return err
		})
		if err != nil {
			return err
		}
		snap, err := st.Snapshot()
		if err != nil {
			return err
		}
		defer snap.Release()
		var got []rdf.Quad
		for _, graph := range append([]store.ID{store.DefaultGraph}, snap.Graphs()...) {
			for ids := range snap.Graph(graph).All() {
				got = append(got, rdf.Quad{Subject: snap.Term(ids[0]), Predicate: snap.Term(ids[1]), Object: snap.Term(ids[2]), Graph: snap.Term(graph)})
			}
		}
		return isomorphism.Quads(got, want)
	})
}
