package sparql

import (
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

// layouts returns snapshots with the quads in the delta, in both partitions
// with others removed, and in main.
func layouts(t *testing.T, quads, others []rdf.Quad) []*store.Snapshot {
	graphs := unique(append(parseTerms(t, ":a"), parseTerms(t, ":g")...))
	create := func(s testStore) testStore {
		for _, graph := range graphs {
			must(s.update("CREATE GRAPH "+graph.String(), UpdateOptions{}))(t)
		}
		return s
	}
	delta, both := create(newStore(t)), create(newStore(t))
	delta.write(quads, nil)
	others = slices.DeleteFunc(others, func(q rdf.Quad) bool { return slices.Contains(quads, q) })
	both.write(slices.Concat(others, quads[:len(quads)/2]), nil)
	both.compact()
	both.write(quads, others)
	snaps := []*store.Snapshot{delta.snapshot(), both.snapshot()}
	both.compact()
	return append(snaps, both.snapshot())
}

// trial is a query with what a run may add to it.
type trial struct {
	text   string
	source *algebra.Query
	opts   Options
	inputs []Input
	// anyCase compares rows whatever their letter case.
	anyCase bool
}

func (g *generator) trial(t *testing.T) trial {
	var tr trial
	// Some texts break a rule of scope.
	for tr.source == nil {
		tr.text = g.selection(g.IntN(4))
		tr.source, _ = syntax.ParseQuery(tr.text, testSyntax)
	}
	pushdown, width := &tr.opts.Pushdown, len(tr.source.Vars)
	if g.chance(25) {
		tr.opts.Args = []string{g.variable()[1:]}
	}
	if g.chance(20) {
		pushdown.Restricted = []int{g.IntN(width)}
	}
	if g.chance(20) {
		pushdown.Columns, pushdown.Distinct = g.Perm(width)[:g.IntN(width+1)], g.chance(30)
	}
	for range 1 + len(tr.opts.Args) + len(pushdown.Restricted) {
		var input Input
		for range tr.opts.Args {
			input.Args = parseTerms(t, g.pick(g.constant(), g.pick(resources...), g.pick(resources...), "UNDEF"))
		}
		for range pushdown.Restricted {
			terms := parseTerms(t, g.constant()+" "+g.pick(resources...))
			input.Restrictions = []Restriction{[]Restriction{
				{Terms: terms}, {Terms: terms[1:]}, {Text: []string{terms[0].Value, terms[1].Value}},
				{Min: Bound{Term: terms[0], Exclusive: g.chance(50)}}, {Max: Bound{Term: terms[0]}},
				{Match: func(key string) bool { return len(key)%2 == 0 }},
			}[g.IntN(6)]}
		}
		tr.inputs = append(tr.inputs, input)
	}
	return tr
}

func passes(r Restriction, term rdf.Term) bool {
	holds := func(b Bound, inclusive, exclusive algebra.Func) bool {
		if b.Exclusive {
			inclusive = exclusive
		}
		return b.Term.IsZero() || expr.Holds(inclusive, expr.FromTerm(term), expr.FromTerm(b.Term))
	}
	return !term.IsZero() && (r.Terms == nil || slices.Contains(r.Terms, term)) && (r.Text == nil || slices.Contains(r.Text, term.Value)) &&
		(r.Match == nil || r.Match(term.Key())) &&
		holds(r.Min, algebra.GreaterOrEqual, algebra.Greater) && holds(r.Max, algebra.LessOrEqual, algebra.Less)
}

// expect returns the model's rows, and false if they are too many.
func (tr trial) expect(m model, input Input) (rows [][]rdf.Term, ok bool) {
	defer func() {
		if cause := recover(); cause != nil && cause != (tooMuchWork{}) {
			panic(cause)
		}
	}()
	m.args, m.work = solution{}, new(20_000)
	for i, name := range tr.opts.Args {
		if !input.Args[i].IsZero() {
			m.args[algebra.Var(name)] = input.Args[i]
		}
	}
	m.given = m.args
	pushdown, vars := tr.opts.Pushdown, tr.source.Vars
	for _, s := range m.eval(tr.source.Pattern) {
		if len(pushdown.Restricted) > 0 && !passes(input.Restrictions[0], s[vars[pushdown.Restricted[0]]]) {
			continue
		}
		names := vars
		if pushdown.Columns != nil {
			names = pick(vars, pushdown.Columns)
		}
		var row []rdf.Term
		for _, name := range names {
			row = append(row, s[name])
		}
		rows = append(rows, row)
	}
	if pushdown.Distinct {
		rows = unique(rows)
	}
	return rows, true
}

// TestRandomQueriesAgreeWithTheModel runs each plan on every layout and with
// several inputs, so that state left by one run shows in the next.
func TestRandomQueriesAgreeWithTheModel(t *testing.T) {
	seeds := uint64(4)
	if os.Getenv("TPGWIRE_LONG") != "" {
		seeds = 300
	}
	answered := 0
	for seed := range seeds {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 3))}
		m := model{quads: g.quads(t, 20+g.IntN(40)), graphs: parseTerms(t, ":a :g")}
		snaps := layouts(t, m.quads, g.quads(t, 15))
		for range 250 {
			if g.trial(t).run(t, m, snaps) {
				answered++
			}
		}
		if t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
	if answered < int(seeds)*50 {
		t.Errorf("only %d queries had any rows", answered)
	}
}

// showsSpelling finds what tells spellings apart. Which of two that have matched a
// variable keeps is left open, and so is the number of ways in which a repetition matches them.
var showsSpelling = regexp.MustCompile(`DISTINCT|GROUP BY|LANG\(|[)pqr][*+?]`)

func TestRandomQueriesMatchLanguageTagsInAnyCase(t *testing.T) {
	seeds, answered := uint64(6), 0
	if os.Getenv("TPGWIRE_LONG") != "" {
		seeds = 200
	}
	all := []string{`"a"@en`, `"b"@en-GB`, `"a"@EN`, `"a"@En`, `"b"@en-gb`, `"c"@en`, `"c"@EN`}
	for seed := range seeds {
		// Half of the stores have no twins.
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 4)), spellings: all[:2+3*(seed%2)]}
		m := model{quads: g.quads(t, 40), graphs: parseTerms(t, ":a :g")}
		snaps := layouts(t, m.quads, g.quads(t, 15))
		g.spellings = all
		for range 400 {
			tr := g.trial(t)
			if pushed := tr.opts.Pushdown; showsSpelling.MatchString(tr.text) || pushed.Distinct || pushed.Restricted != nil {
				continue
			}
			if tr.anyCase = true; tr.run(t, m, snaps) {
				answered++
			}
		}
		if t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
	if answered < int(seeds)*20 {
		t.Errorf("only %d queries had any rows", answered)
	}
}

func (tr trial) comparable(rows []string) []string {
	if !tr.anyCase {
		return rows
	}
	return slices.Sorted(strings.SplitSeq(strings.ToLower(strings.Join(rows, "\n")), "\n"))
}

// run reports whether the query had rows.
func (tr trial) run(t *testing.T, m model, snaps []*store.Snapshot) (hadRows bool) {
	defer func() {
		if cause := recover(); cause != nil {
			t.Logf("%s\n%+v", tr.text, tr.opts)
			panic(cause)
		}
	}()
	bottomUp := tr.opts
	bottomUp.NoOptimize = true
	queries := []*Query{must(Prepare(tr.source, tr.opts))(t), must(Prepare(tr.source, bottomUp))(t)}
	ordered := strings.Contains(tr.text[strings.LastIndex(tr.text, "}"):], "LANG(") && !tr.opts.Pushdown.Distinct
	for _, input := range tr.inputs {
		rows, ok := tr.expect(m, input)
		if !ok {
			continue
		}
		var want []string
		for _, row := range rows {
			want, hadRows = append(want, showRow(row)), true
		}
		if !ordered {
			slices.Sort(want)
		}
		for layout, snap := range snaps {
			for i, q := range queries {
				got := must(answer(t, q, snap, input, ordered))(t)
				limited := input
				limited.Limit, limited.HasLimit = 2, true
				first := must(answer(t, q, snap, limited, ordered))(t)
				if !slices.Equal(tr.comparable(got), tr.comparable(want)) || len(first) != min(2, len(want)) || ordered && !slices.Equal(first, want[:len(first)]) {
					plan := must(q.Explain(t.Context(), snap, input))(t)
					t.Errorf("%s\noptions %+v, input %v, layout %d, optimiser off: %v\n got %q\nfirst %q\nwant %q\n%s",
						tr.text, tr.opts, input, layout, i == 1, got, first, want, strings.Join(plan, "\n"))
					return hadRows
				}
			}
			tr.checkTypes(t, queries[0], snap, input, rows)
		}
		must(queries[0].Explain(t.Context(), snaps[1], input))(t)
	}
	return hadRows
}

func (tr trial) checkTypes(t *testing.T, q *Query, snap *store.Snapshot, input Input, rows [][]rdf.Term) {
	var args []expr.Types
	for _, arg := range input.Args {
		args = append(args, expr.FromTerm(arg).Type())
	}
	types := must(q.Types(snap, args))(t)
	for _, row := range rows {
		for i, term := range row {
			if expr.FromTerm(term).Type()&^types[i] != 0 {
				t.Errorf("%s\nwith %v = %v: column %d has %v, which is not among the types %b", tr.text, tr.opts.Args, input.Args, i, term, types[i])
				return
			}
		}
	}
}
