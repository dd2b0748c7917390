package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/store"
)

type statsCommand struct {
	storeFlag
	JSON bool `name:"json" help:"Write JSON."`
}

// report is the output of stats, and with --json its schema.
type report struct {
	FormatVersion int    `json:"format_version"`
	Statements    uint64 `json:"statements"`
	NamedGraphs   uint64 `json:"named_graphs"`
	Terms         uint64 `json:"terms"`
	Delta         struct {
		Added   uint64 `json:"added"`
		Removed uint64 `json:"removed"`
	} `json:"delta"`
	Bytes struct {
		Dictionary   int64   `json:"dictionary"`
		Index        int64   `json:"index"`
		Log          int64   `json:"log"`
		Total        int64   `json:"total"`
		PerStatement float64 `json:"per_statement"`
	} `json:"bytes"`
	// Nodes counts the main index without its savings, then with each added in turn.
	Nodes struct {
		Unshared    nodeCounts `json:"unshared"`
		Shared      nodeCounts `json:"shared"`
		SingleEntry nodeCounts `json:"single_entry"`
		InPlace     nodeCounts `json:"in_place"`
	} `json:"nodes"`
}

type nodeCounts struct {
	Height3 uint64 `json:"height_3"`
	Height2 uint64 `json:"height_2"`
	Height1 uint64 `json:"height_1"`
	Total   uint64 `json:"total"`
}

func byHeight(c hypertrie.NodeCounts) nodeCounts { return nodeCounts{c[3], c[2], c[1], c.Total()} }

func (c *statsCommand) Run() error {
	return c.with(store.Options{ReadOnly: true}, func(st *store.Store) error {
		r, err := newReport(st)
		if err != nil {
			return err
		}
		if c.JSON {
			encoder := json.NewEncoder(os.Stdout)
			encoder.SetIndent("", "  ")
			return encoder.Encode(r)
		}
		_, err = fmt.Print(r)
		return err
	})
}

func newReport(st *store.Store) (*report, error) {
	stats, err := st.Stats()
	if err != nil {
		return nil, err
	}
	nodes, err := st.NodeStats()
	if err != nil {
		return nil, err
	}
	r := &report{FormatVersion: stats.FormatVersion, Statements: stats.Statements, NamedGraphs: stats.NamedGraphs, Terms: stats.Terms}
	r.Delta.Added, r.Delta.Removed = stats.DeltaAdded, stats.DeltaRemoved
	r.Bytes.Dictionary, r.Bytes.Index, r.Bytes.Log = stats.DictionaryBytes, stats.IndexBytes, stats.LogBytes
	r.Bytes.Total = stats.DictionaryBytes + stats.IndexBytes + stats.LogBytes
	if r.Statements > 0 {
		r.Bytes.PerStatement = float64(r.Bytes.Total) / float64(r.Statements)
	}
	r.Nodes.Unshared, r.Nodes.Shared = byHeight(nodes.Unshared), byHeight(nodes.Shared)
	r.Nodes.SingleEntry, r.Nodes.InPlace = byHeight(nodes.SingleEntry), byHeight(nodes.InPlace)
	return r, nil
}

func (r *report) String() string {
	var b strings.Builder
	line := func(name, value string) { fmt.Fprintf(&b, "%-14s %s\n", name, value) }
	line("statements", grouped(r.Statements))
	line("named graphs", grouped(r.NamedGraphs))
	line("terms", grouped(r.Terms))
	line("not merged", grouped(r.Delta.Added)+" added, "+grouped(r.Delta.Removed)+" removed")
	line("dictionary", byteSize(r.Bytes.Dictionary).String())
	line("index", byteSize(r.Bytes.Index).String())
	line("log", byteSize(r.Bytes.Log).String())
	line("total", fmt.Sprintf("%v, %.1f bytes per statement", byteSize(r.Bytes.Total), r.Bytes.PerStatement))
	line("format", fmt.Sprint("version ", r.FormatVersion))

	const row = "%-24s %9s %12s %14s %14s %7s\n"
	fmt.Fprintf(&b, "\n"+row, "nodes of the main index", "height 3", "height 2", "height 1", "total", "fewer")
	nodes := func(name string, c nodeCounts) {
		all := r.Nodes.Unshared.Total
		fewer := fmt.Sprintf("%.1f%%", 100*float64(all-c.Total)/float64(max(all, 1)))
		fmt.Fprintf(&b, row, name, grouped(c.Height3), grouped(c.Height2), grouped(c.Height1), grouped(c.Total), fewer)
	}
	nodes("without sharing", r.Nodes.Unshared)
	nodes("+ equal nodes shared", r.Nodes.Shared)
	nodes("+ single-entry nodes", r.Nodes.SingleEntry)
	nodes("+ in-place leaves", r.Nodes.InPlace)
	return b.String()
}
