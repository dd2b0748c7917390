package sparql

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/warning"
)

var rewrite = flag.Bool("rewrite", false, "replace the expected output of the scripts")

// TestScripts runs the files in testdata. A case is a command with options, its
// input, a line "----" and the expected output; a blank line ends it. Each file
// runs with its data merged and unmerged, and with the optimiser on and off.
func TestScripts(t *testing.T) { runScripts(t, true) }

func runScripts(t *testing.T, withPlans bool) {
	for _, path := range must(filepath.Glob("testdata/*.txt"))(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			cases := strings.Split(strings.TrimSpace(string(must(os.ReadFile(path))(t))), "\n\n")
			for _, mode := range []scriptMode{{merged: true}, {}, {merged: true, bottomUp: true}} {
				s := script{newStore(t), mode, withPlans}
				for i, text := range cases {
					head, want, _ := strings.Cut(text, "\n----")
					got, applies := s.run(head)
					if *rewrite && withPlans && mode == (scriptMode{merged: true}) {
						cases[i] = strings.TrimSpace(head + "\n----\n" + got)
					} else if applies && got != strings.TrimSpace(want) {
						t.Errorf("%+v\n%s\n---- got\n%s\n---- want%s", mode, head, got, want)
					}
				}
			}
			if *rewrite && withPlans {
				check(t, os.WriteFile(path, []byte(strings.Join(cases, "\n\n")+"\n"), 0o644))
			}
		})
	}
}

type scriptMode struct{ merged, bottomUp bool }

type script struct {
	testStore
	scriptMode
	withPlans bool
}

// Times are left out of plans, and so is the order of labels, which is the
// einsum's choice.
var (
	times      = regexp.MustCompile(`time=\S+ ms `)
	labelOrder = regexp.MustCompile(`\b[a-z]=\?.*`)
)

func sortedList(list string) string {
	return strings.Join(slices.Sorted(strings.SplitSeq(list, ", ")), ", ")
}

// run returns a case's output, and whether that is expected in this mode.
func (s script) run(text string) (output string, applies bool) {
	t := s.t
	for strings.HasPrefix(text, "#") {
		_, text, _ = strings.Cut(text, "\n")
	}
	line, body, _ := strings.Cut(text, "\n")
	words := strings.Fields(line)
	opts := UpdateOptions{Options: Options{NoOptimize: s.bottomUp, UnionDefaultGraph: slices.Contains(words, "union")}}
	var argTypes []expr.Types
	for _, word := range words {
		if name, value, ok := strings.Cut(word, "="); ok {
			term := parseTerms(t, value)[0]
			opts.Args, opts.Values, argTypes = append(opts.Args, name), append(opts.Values, term), append(argTypes, expr.FromTerm(term).Type())
		}
	}
	var lines []string
	var err error
	switch command := words[0]; command {
	case "load":
		must(s.Load(t.Context(), trigSource(body), store.LoadOptions{}))(t)
	case "update":
		var changed int64
		changed, err = s.update(body, opts)
		lines = []string{fmt.Sprint(changed, " changed")}
	default:
		if s.merged {
			s.compact()
		}
		var q *Query
		if q, err = Prepare(parse(t, body), opts.Options); err == nil {
			lines, err = s.query(command, q, Input{Args: opts.Values}, argTypes)
		}
	}
	if err != nil {
		lines = append(lines, "error: "+err.Error())
	}
	isPlan := words[0] == "explain" || words[0] == "analyze"
	return labelOrder.ReplaceAllStringFunc(abbreviations.Replace(strings.Join(lines, "\n")), sortedList), !isPlan || s.withPlans && s.scriptMode == scriptMode{merged: true}
}

func (s script) query(command string, q *Query, input Input, argTypes []expr.Types) (lines []string, err error) {
	t, snap := s.t, s.snapshot()
	switch command {
	case "explain":
		return q.Explain(t.Context(), snap, input)
	case "analyze":
		return []string{analyze(t, q, snap, input)}, nil
	case "warnings":
		var warnings warning.List
		err := drain(warning.With(t.Context(), &warnings), q, snap, input)
		return warnings.Take(), err
	case "types":
		for i, types := range must(q.Types(snap, argTypes))(t) {
			lines = append(lines, q.Columns()[i]+":"+showTypes(types))
		}
		return lines, nil
	}
	return answer(t, q, snap, input, command == "ordered")
}

func analyze(t testing.TB, q *Query, snap *store.Snapshot, input Input) string {
	input.Analyze = true
	rows := must(q.Run(t.Context(), snap, input))(t)
	defer rows.Close()
	for must(rows.Next())(t).Len() > 0 {
		continue
	}
	return times.ReplaceAllString(strings.Join(must(rows.Explain())(t), "\n"), "")
}

func showTypes(types expr.Types) (text string) {
	if types == expr.AnyType {
		return " any"
	}
	for _, known := range []struct {
		types expr.Types
		name  string
	}{
		{expr.BlankType, "blank"}, {expr.IRIType, "iri"}, {expr.StringType, "string"}, {expr.BooleanType, "boolean"},
		{expr.IntegerType, "integer"}, {expr.BigIntegerType, "huge"}, {expr.DecimalType, "decimal"}, {expr.FloatingType, "floating"},
		{expr.DateType, "date"}, {expr.DateTimeType, "zoned"}, {expr.LocalDateTimeType, "local"},
		{expr.DistantType, "distant"}, {expr.OtherType, "other"},
	} {
		if types&known.types != 0 {
			text += " " + known.name
		}
	}
	return text
}
