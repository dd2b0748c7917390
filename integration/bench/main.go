// Command bench measures tpgwire beside its peers, in one run, on WatDiv. It
// checks every answer. Times differ between machines; the ratios are what counts.
//
//	go run ./bench [-scale 100] [-only REGEXP] [SECTION…]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"slices"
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
	{"virtuoso", "Loading and HTTP, beside Virtuoso", benchVirtuoso},
	{"growth", "Large input at full size, beside a tenth of it", benchGrowth},
	{"patterns", "Seeded random patterns on three graphs, beside DuckDB", benchPatterns},
	{"orders", "The join's label order, beside other orders and pairwise joins", benchOrders},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	s := &setting{}
	flag.IntVar(&s.scale, "scale", 100, "WatDiv scale: 10 or 100")
	flag.StringVar(&s.dir, "dir", "", "folder in which to keep the unpacked data and the store between runs")
	only := flag.String("only", "", "time only the queries whose names match this regular expression")
	profile := flag.String("cpuprofile", "", "write a CPU profile of this process to this file")
	flag.Parse()
	if s.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return fmt.Errorf("there is no section %q", name)
		}
	}
	if s.dir == "" {
		if s.dir, err = os.MkdirTemp("", "tpgwire-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(s.dir)
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("WatDiv %d, %s, %s/%s, %d cores\n", s.scale, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, section := range sections {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), section.name) {
			continue
		}
		fmt.Printf("\n== %s: %s\n", section.name, section.title)
		if failure := section.run(s); errors.Is(failure, errNoPeer) {
			fmt.Println("skipped:", failure)
		} else if failure != nil {
			fmt.Println("FAILED:", failure)
			err = errors.Join(err, fmt.Errorf("section %s failed", section.name))
		}
		runtime.GC()
	}
	return err
}

// errNoPeer makes a section count as skipped.
var errNoPeer = errors.New("the peer is not installed")
