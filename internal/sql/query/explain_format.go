package query

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/query/physical"
)

// Explanation is a plan as EXPLAIN shows it.
type Explanation struct {
	// Planning and Execution are shown if they are positive.
	Planning, Execution time.Duration

	root    *step
	costs   bool
	width   int
	spilled int64
}

// step is a node of the plan.
type step struct {
	title string
	// facts are what the title says, in the terms of PostgreSQL's JSON.
	facts   []detail
	details []detail
	// notes are what a table has to say.
	notes      []string
	rows, cost float64
	stats      *physical.Stats
	// subplan names the root of a subquery.
	subplan string
	inputs  []*step
}

type detail struct {
	label string
	items []string
}

func milliseconds(d time.Duration) float64 { return math.Round(d.Seconds()*1e6) / 1000 }

// Text returns the lines of PostgreSQL's layout. The first gives its estimate in the form that postgres_fdw reads.
func (x *Explanation) Text() (lines []string) {
	line := func(indent int, text string) {
		// Past this, indenting a deep plan would take space in line with the square of its depth.
		const maxIndent = 240
		lines = append(lines, strings.Repeat(" ", min(indent, maxIndent))+text)
	}
	var write func(s *step, indent int)
	write = func(s *step, indent int) {
		if s.subplan != "" {
			line(indent, s.subplan)
			indent += 2
		}
		if line(indent, either(s == x.root, "", "->  ")+s.title+x.figures(s)); s != x.root {
			indent += 4
		}
		for _, d := range s.details {
			line(indent+2, d.label+": "+strings.Join(d.items, ", "))
		}
		for _, note := range s.notes {
			line(indent+2, note)
		}
		for _, input := range s.inputs {
			write(input, indent+2)
		}
	}
	if write(x.root, 0); x.spilled > 0 {
		line(0, fmt.Sprintf("Spilled: %d kB", (x.spilled+1023)/1024))
	}
	if x.Planning > 0 {
		line(0, fmt.Sprintf("Planning Time: %.3f ms", milliseconds(x.Planning)))
	}
	if x.Execution > 0 {
		line(0, fmt.Sprintf("Execution Time: %.3f ms", milliseconds(x.Execution)))
	}
	return lines
}

func (x *Explanation) figures(s *step) (text string) {
	if x.costs && s == x.root {
		text = fmt.Sprintf("  (cost=0.00..%.2f rows=%.0f width=%d)", s.cost, s.rows, x.width)
	} else if x.costs {
		text = fmt.Sprintf("  (rows=%.0f)", s.rows)
	}
	switch {
	case s.stats == nil:
		return text
	case s.stats.Loops == 0:
		return text + " (never executed)"
	}
	return text + fmt.Sprintf(" (actual time=%.3f ms rows=%d loops=%d)", milliseconds(s.stats.Time), s.stats.Rows.Load(), s.stats.Loops)
}

// object writes the members of a JSON object in their order.
type object struct {
	*bytes.Buffer
	started bool
}

func (o *object) key(name string) {
	o.WriteString(either(o.started, ",", "{"))
	o.started = true
	writeJSON(o.Buffer, name)
	o.WriteByte(':')
}

func member[T string | []string | float64 | int64](o *object, name string, v T) {
	o.key(name)
	writeJSON(o.Buffer, v)
}

func writeJSON[T string | []string | float64 | int64](out *bytes.Buffer, v T) {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(v) // these types always encode, as the numbers are finite
}

// JSON returns the plan with PostgreSQL's keys, which plan viewers read.
func (x *Explanation) JSON() string {
	o := &object{Buffer: bytes.NewBufferString("[")}
	o.key("Plan")
	x.writeStep(&object{Buffer: o.Buffer}, x.root, "")
	if x.spilled > 0 {
		member(o, "Spilled kB", (x.spilled+1023)/1024)
	}
	if x.Planning > 0 {
		member(o, "Planning Time", milliseconds(x.Planning))
	}
	if x.Execution > 0 {
		member(o, "Execution Time", milliseconds(x.Execution))
	}
	o.WriteString("}]")
	// Indenting a deep plan would take space in line with the square of its depth.
	const maxIndented = 1 << 17
	var indented bytes.Buffer
	if o.Len() > maxIndented || json.Indent(&indented, o.Bytes(), "", "  ") != nil {
		return o.String()
	}
	return indented.String()
}

func (x *Explanation) writeStep(o *object, s *step, relationship string) {
	for _, fact := range s.facts {
		member(o, fact.label, fact.items[0])
	}
	if s.subplan != "" {
		member(o, "Parent Relationship", "SubPlan")
		member(o, "Subplan Name", s.subplan)
	} else if relationship != "" {
		member(o, "Parent Relationship", relationship)
	}
	if x.costs {
		member(o, "Startup Cost", int64(0))
		member(o, "Total Cost", math.Round(100*s.cost)/100)
		member(o, "Plan Rows", math.Round(s.rows))
		member(o, "Plan Width", int64(x.width))
	}
	if s.stats != nil { // PostgreSQL gives the means of all loops
		loops := float64(max(s.stats.Loops, 1))
		member(o, "Actual Total Time", milliseconds(s.stats.Time/time.Duration(loops)))
		member(o, "Actual Rows", math.Round(float64(s.stats.Rows.Load())/loops))
		member(o, "Actual Loops", s.stats.Loops)
	}
	writeDetails(o, s)
	for i, input := range s.inputs {
		if i == 0 {
			o.key("Plans")
		}
		o.WriteString(either(i == 0, "[", ","))
		x.writeStep(&object{Buffer: o.Buffer}, input, either(s.title == "Append", "Member", either(i == 0, "Outer", "Inner")))
	}
	o.WriteString(either(len(s.inputs) > 0, "]}", "}"))
}

func writeDetails(o *object, s *step) {
	var expressions, sets []string
	for _, d := range s.details {
		switch {
		case s.title == "Project":
			expressions = append(expressions, d.label+": "+d.items[0])
		case d.label == "Group Key" || d.label == "Function Call":
			sets = append(sets, d.items...)
		case strings.HasSuffix(d.label, "Key") || len(d.items) > 1:
			member(o, d.label, d.items)
		default:
			member(o, either(d.label == "Condition", "Filter", d.label), d.items[0])
		}
	}
	if sets != nil {
		member(o, either(strings.HasSuffix(s.title, "Aggregate"), "Group Key", "Function Calls"), sets)
	}
	if expressions != nil {
		member(o, "Expressions", expressions)
	}
	if s.notes != nil {
		member(o, "Graph Plan", s.notes)
	}
}
