// Package ways lists the other ways in which the engine must give the same answers.
package ways

import (
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql/query/rules"
	"github.com/tpgwire/tpgwire/internal/tuning"
)

// Way is a tuning. It holds for the queries that are planned while it is set.
type Way struct {
	Name string
	tuning.Tuning
}

// Cramped have small data meet the boundaries that large data does: of a batch, of a core's share, of memory.
var Cramped = []Way{
	{"tiny batches", tuning.Tuning{BatchRows: 2, ParallelWork: 1}},
	{"spilling", tuning.Tuning{BatchRows: 3, ParallelWork: 1, SpillBytes: 1}},
}

// WithoutEachRule have one of the planner's rules turned off.
func WithoutEachRule(batchRows int) (all []Way) {
	for _, rule := range rules.Names() {
		all = append(all, Way{"without " + rule, tuning.Tuning{BatchRows: batchRows, ParallelWork: 100 * batchRows, Without: rule}})
	}
	return all
}

// All returns both sorts, for small data.
func All() []Way { return append(WithoutEachRule(8), Cramped...) }

// Each runs a test in each of some ways. Since plans are cached, it must open its store anew.
func Each(t *testing.T, some []Way, test func(*testing.T)) {
	for _, way := range some {
		t.Run(way.Name, func(t *testing.T) {
			defer tuning.Set(way.Tuning)()
			test(t)
		})
	}
}
