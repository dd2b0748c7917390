// Command bench measures tpgwire beside its peers, in one run, on WatDiv and
// on SQL workloads. It checks every answer. Times differ between machines; the
// ratios are what counts.
//
//	go run ./bench [-scale 100] [-only REGEXP] [SECTION…]
//
// The section sql stands for all whose names start with "sql-".
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
)

// section is one comparison. It prints its own table.
type section struct {
	name, title string
	run         func(*setting) error
}

var sections = []section{
	{"queries", "Workload through database/sql, beside DuckDB", benchQueries},
	{"size", "Store size and time to open", benchSize},
	{"updates", "Commits, queries over a delta, and stalls in a merge", benchUpdates},
	{"scale", "Ten copies within a memory budget, beside one", benchScale},
	{"lookup", "Prepared point look-up, beside a driver that returns a constant row", benchLookup},
	{"views", "Views and pushdown, beside the same question in SPARQL", benchViews},
	{"postgres", "Wire protocol, beside PostgreSQL 15", benchPostgres},
	{"catalog", "Connecting and listing 1,000 class tables, beside PostgreSQL 15 with as many tables", benchCatalog},
	{"virtuoso", "Loading and HTTP, beside Virtuoso", benchVirtuoso},
	{"growth", "Large input at full size, beside a tenth of it", benchGrowth},
	{"patterns", "Seeded random patterns on three graphs, beside DuckDB", benchPatterns},
	{"orders", "The join's label order, beside other orders and pairwise joins", benchOrders},
	{"sql-tpch", "TPC-H 0.1 over class tables, beside DuckDB and PostgreSQL", benchSQL(tpch(smallTPCH), target{mean: 1, slowest: 4})},
	{"sql-dashboard", "Dashboard queries that join by IRI, beside DuckDB and PostgreSQL", benchSQL(sqlwork.Dashboard, target{mean: 0.5, slowest: 2})},
	{"sql-warehouse", "Reports over a retailer's warehouse, beside DuckDB and PostgreSQL", benchSQL(warehouse, target{mean: 1, slowest: 8})},
	{"sql-scale", "TPC-H 1, beside TPC-H 0.1", benchSQLScale},
	{"sql-delta", "TPC-H 0.1 with 1% of the statements changed and not merged", benchSQLDelta},
	{"sql-cold", "The first run after opening the store, beside the warm time", benchSQLCold},
	{"sql-spill", "TPC-H 1 with a query memory of 128MiB", benchSQLSpill},
}

func (s section) isSQL() bool { return strings.HasPrefix(s.name, "sql-") }

func (s section) isCalled(name string) bool { return name == s.name || name == "sql" && s.isSQL() }

// runIn profiles a whole section, but for those that pick out tpgwire's part themselves.
func (s section) runIn(setting *setting) error {
	if s.isSQL() {
		return s.run(setting)
	}
	return setting.profile.during(s.name, func() error { return s.run(setting) })
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	s := &setting{sqlRatios: map[string]ratios{}}
	flag.IntVar(&s.scale, "scale", 100, "WatDiv scale: 10 or 100")
	flag.StringVar(&s.dir, "dir", "", "folder in which to keep the data, the stores and DuckDB's files between runs")
	only := flag.String("only", "", "time only the queries whose names match this regular expression")
	flag.StringVar(&s.profile.path, "cpuprofile", "", "write a CPU profile to this file; in the sql sections, of tpgwire's runs alone")
	flag.Parse()
	if s.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.isCalled(name) }) {
			return fmt.Errorf("there is no section %q", name)
		}
	}
	if s.dir == "" {
		if s.dir, err = os.MkdirTemp("", "tpgwire-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(s.dir)
	}
	fmt.Printf("WatDiv %d, %s, %s/%s, %d cores\n", s.scale, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, section := range sections {
		if flag.NArg() > 0 && !slices.ContainsFunc(flag.Args(), section.isCalled) {
			continue
		}
		fmt.Printf("\n== %s: %s\n", section.name, section.title)
		if failure := section.runIn(s); errors.Is(failure, errNoPeer) || errors.Is(failure, errNoQueries) {
			fmt.Println("skipped:", failure)
		} else if failure != nil {
			fmt.Println("FAILED:", failure)
			err = errors.Join(err, fmt.Errorf("section %s failed", section.name))
		}
		runtime.GC()
	}
	if len(s.conclusions) > 1 {
		fmt.Printf("\n== sql: Targets\n%s\n", strings.Join(s.conclusions, "\n"))
	}
	return errors.Join(err, s.profile.write())
}

// errNoPeer makes a section count as skipped.
var errNoPeer = errors.New("the peer is not installed")
