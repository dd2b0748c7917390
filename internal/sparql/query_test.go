package sparql

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/tpgwire/tpgwire/internal/store"
)

func TestOneQueryOnManyGoroutinesAndSnapshots(t *testing.T) {
	s := newStore(t)
	var snaps []*store.Snapshot
	for i := range 4 {
		must(s.update(fmt.Sprintf("INSERT DATA { :a :n %d }", 9-i), UpdateOptions{}))(t)
		if i == 1 {
			s.compact()
		}
		snaps = append(snaps, s.snapshot())
	}
	q := must(Prepare(parse(t, "SELECT (COUNT(*) AS ?k) { :a :n ?n FILTER(?n > ?least) }"), Options{Args: []string{"least"}}))(t)
	input := Input{Args: parseTerms(t, "0")}
	var runs sync.WaitGroup
	for worker := range 8 {
		runs.Go(func() {
			for i := range 50 {
				version := (worker + i) % len(snaps)
				got, err := answer(t, q, snaps[version], input, false)
				if err != nil || !slices.Equal(got, []string{fmt.Sprint(version + 1)}) {
					t.Errorf("snapshot %d gave %q, %v", version, got, err)
				}
			}
		})
	}
	runs.Wait()
}
