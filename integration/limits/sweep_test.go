package limits

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	_ "github.com/tpgwire/tpgwire/internal/sql" // for the functions that the catalog and the graph add
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

var (
	seed   = flag.Uint64("seed", 1, "the seed of the sweeps")
	rounds = flag.Int("rounds", 0, "how often the sweeps call each function; 0 is three times in a long run, and else a quarter of them once")
)

// sweep gives each function a source of its own, so that -run repeats a failure.
func sweep(t *testing.T, name string, calls func(t *testing.T, r *rand.Rand)) {
	key := sha256.Sum256(fmt.Append(nil, *seed, name))
	r, count := rand.New(rand.NewChaCha8(key)), *rounds
	if count == 0 && os.Getenv("TPGWIRE_LONG") != "" {
		count = 3
	} else if count == 0 && key[0]%4 != 0 {
		return
	}
	t.Run(name, func(t *testing.T) {
		for range max(count, 1) {
			calls(t, r)
		}
	})
}

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }

// argument returns an expression of a type. element stands for the polymorphic ones.
func argument(r *rand.Rand, t, element *value.Type) string {
	switch t {
	case value.Any, value.AnyElement, value.AnyNonArray, value.AnyCompatible:
		t = element
	case value.AnyArray, value.AnyCompatibleArray:
		t = element.Array
	case value.Record:
		return "ROW(" + argument(r, element.Array, nil) + ")"
	}
	choices := largeArguments[t]
	switch {
	case t.Name == "jsonpath":
		choices = paths
	case t == value.Bit:
		return pick(r, choices)
	case choices == nil && t.Size < 0: // a new type is at least read from large text
		choices = texts
	case choices == nil:
		choices = []string{"NULL"}
	}
	return fmt.Sprintf(`(%s)::pg_catalog."%s"`, pick(r, choices), t.Name)
}

func callOf(r *rand.Rand, f *function.Func, operator bool) string {
	element := pick(r, []*value.Type{value.Text, value.Numeric})
	var args []string
	for _, t := range f.Args {
		args = append(args, argument(r, t, element))
	}
	if f.Variadic {
		args = append(args, argument(r, f.Args[len(f.Args)-1], element))
	}
	name := fmt.Sprintf(`%s."%s"`, f.Schema, f.Name)
	const rows = " FROM generate_series(1, 100)"
	switch list := strings.Join(args, ", "); {
	case operator:
		return "SELECT " + strings.Join(slices.Insert(args, len(args)-1, f.Name), " ")
	case f.Kind == function.SetReturning:
		return fmt.Sprintf("SELECT count(*) FROM (SELECT %s(%s)) t", name, list)
	case f.Kind == function.Aggregate && list == "":
		return "SELECT " + name + "(*)" + rows
	case f.Kind == function.Aggregate:
		return fmt.Sprintf("SELECT %s(%s)%s", name, list, rows)
	case f.Kind == function.OrderedSet:
		return fmt.Sprintf("SELECT %s(%s) WITHIN GROUP (ORDER BY %s)%s", name, strings.Join(args[:len(args)-1], ", "), args[len(args)-1], rows)
	case f.Kind == function.Window:
		return fmt.Sprintf("SELECT count(v) FROM (SELECT %s(%s) OVER () v%s) t", name, list, rows)
	default:
		return fmt.Sprintf("SELECT %s(%s)", name, list)
	}
}

// tally fails if so many statements were refused before they ran that the sweep shows little.
type tally struct{ calls, refused int }

func (c *tally) add(code string) {
	if c.calls++; strings.HasPrefix(code, "42") {
		c.refused++
	}
}

func (c *tally) check(t *testing.T) {
	if t.Logf("%d calls, %d of them refused for their form", c.calls, c.refused); c.refused > c.calls/5 {
		t.Error("too few calls ran")
	}
}

func TestSweepOfSQLFunctions(t *testing.T) {
	w := watch(t, "")
	var count tally
	defer count.check(t)
	for i, f := range slices.Concat(function.All(), function.Operators()) {
		sweep(t, fmt.Sprint(f.Name, f.Args), func(t *testing.T, r *rand.Rand) {
			w.t = t
			count.add(w.try(callOf(r, f, i >= len(function.All()))))
		})
	}
	for _, to := range value.Types() {
		if to.Category == value.CategoryPseudo || to.IsArray() && largeArguments[to] == nil {
			continue
		}
		sweep(t, "cast to "+to.Name, func(t *testing.T, r *rand.Rand) {
			w.t = t
			for _, from := range []*value.Type{value.Text, value.Numeric, value.JSON, value.JSONB, value.Numeric.Array} {
				if function.CanCast(from, to, function.Explicit) {
					count.add(w.try(fmt.Sprintf(`SELECT %s::pg_catalog."%s"`, argument(r, from, nil), to.Name)))
				}
			}
		})
	}
}

// withLargeTerms returns a server whose store has each large term as the object of <t:N> <t:is>.
func withLargeTerms(t *testing.T) *watched {
	var data strings.Builder
	data.WriteString("@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n")
	for i, term := range largeTerms {
		fmt.Fprintf(&data, "<t:%d> <t:is> %s%s%s .\n", i, term.head, strings.Repeat(term.part, term.count), term.tail)
	}
	return watch(t, data.String())
}

func TestSweepOfSPARQLFunctions(t *testing.T) {
	w := withLargeTerms(t)
	var count tally
	defer count.check(t)
	// ?a takes every term. The others take one each, or all in turn beside one ?a.
	call := func(name, expression string) {
		sweep(t, name, func(t *testing.T, r *rand.Rand) {
			w.t = t
			var patterns string
			free := r.IntN(2)
			for i, v := range []string{"?a", "?b", "?c"} {
				subject := fmt.Sprintf("<t:%d>", r.IntN(len(largeTerms)))
				if i == free || !strings.Contains(expression, "?b") {
					subject = "[]"
				}
				if strings.Contains(expression, v) {
					patterns += subject + " <t:is> " + v + " . "
				}
			}
			count.add(w.try(fmt.Sprintf("SELECT * FROM sparql($$SELECT (%s AS ?v) { %s }$$) t(v text)", expression, patterns)))
		})
	}
	for f := algebra.Named + 1; f < algebra.FuncCount; f++ {
		least, most := f.Arity()
		args := []string{"?a", "?b", "?c", `"i"`}[:min(max(least, 3), most)]
		switch name := f.String(); {
		case f >= algebra.FirstKeyword:
			call(name, name+"("+strings.Join(args[:max(least, min(len(args), 2))], ", ")+")")
		case f == algebra.In || f == algebra.NotIn:
			call(name, "?a "+name+" (?b, ?c)")
		case most == 1:
			call("unary "+name, name+"?a")
		default:
			call(name, "?a "+name+" ?b")
		}
	}
	for f := algebra.Count; f <= algebra.GroupConcat; f++ {
		call(f.String(), f.String()+"(?a)")
	}
	for datatype := xsd.String; datatype <= xsd.YearMonthDuration; datatype++ {
		call("cast to "+datatype.IRI(), "<"+datatype.IRI()+">(?a)")
	}
}
