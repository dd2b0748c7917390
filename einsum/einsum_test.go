package einsum

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/budget"
)

const maxTestLabels = 6

type row [maxTestLabels]hypertrie.Key

// problem is a summation with its operands as plain lists.
type problem struct {
	spec   Spec
	input  Input
	tuples [][]hypertrie.Tuple
}

func randomSpec(r *rand.Rand) Spec {
	spec := Spec{Distinct: r.IntN(3) == 0}
	labels := 1 + r.IntN(maxTestLabels)
	chain := r.IntN(3) == 0
	for i := range 1 + r.IntN(5) {
		operand := make([]Label, []int{0, 1, 2, 2, 2, 2, 2, 3}[r.IntN(8)])
		for dim := range operand {
			operand[dim] = Label(r.IntN(labels))
		}
		if chain {
			operand = []Label{Label(i), Label(i + 1)}
		}
		spec.Operands = append(spec.Operands, operand)
	}
	used := slices.Compact(slices.Sorted(slices.Values(slices.Concat(spec.Operands...))))
	some := func(oneIn int) []Label {
		return slices.DeleteFunc(slices.Clone(used), func(Label) bool { return r.IntN(oneIn) != 0 })
	}
	spec.Result = some(1 + r.IntN(3))
	if r.IntN(4) == 0 {
		spec.Exists = slices.DeleteFunc(some(2), func(label Label) bool { return slices.Contains(spec.Result, label) })
	}
	for r.IntN(4) == 0 {
		spec.Filters = append(spec.Filters, some(3))
	}
	if len(spec.Result) > 0 && r.IntN(4) == 0 {
		spec.Order = Order{spec.Result[r.IntN(len(spec.Result))], Direction(1 + r.IntN(2))}
	}
	return spec
}

func randomProblem(r *rand.Rand, spec Spec) problem {
	p := problem{spec: spec}
	domain := []int{3, 12, 60, 700}[r.IntN(4)]
	key := func() hypertrie.Key { return hypertrie.Key(r.IntN(1 + r.IntN(domain))) }
	for _, labels := range spec.Operands {
		tuples := make([]hypertrie.Tuple, 1+r.IntN(3*domain))
		for i := range tuples {
			for dim := range labels {
				tuples[i][dim] = key()
			}
		}
		node := hypertrie.Freeze(max(1, len(labels)), tuples)
		if len(labels) == 0 {
			node = node.Slice(0, hypertrie.Key(r.IntN(20)/19))
		} else if r.IntN(3) == 0 {
			overlay := hypertrie.NewContext().NewOverlay(hypertrie.Freeze(len(labels), tuples[:len(tuples)/2]))
			overlay.Delete(tuples[:len(tuples)/5]...)
			overlay.Insert(tuples[len(tuples)/2:]...)
			node = overlay.Snapshot()
		}
		p.input.Nodes, p.tuples = append(p.input.Nodes, node), append(p.tuples, slices.Collect(node.All()))
	}
	for r.IntN(4) == 0 {
		ranges := []Range{}
		for low := key() / 4; int(low) < domain && r.IntN(12) > 0; {
			high := low + key()/hypertrie.Key(1+r.IntN(40))
			ranges, low = append(ranges, Range{low, high}), high+1+key()/8
		}
		p.input.Ranges = append(p.input.Ranges, make([][]Range, maxTestLabels-len(p.input.Ranges))...)
		p.input.Ranges[r.IntN(maxTestLabels)] = ranges
	}
	p.input.Filter = func(filter int, binding []hypertrie.Key) bool {
		sum := hypertrie.Key(filter + 1)
		for _, label := range spec.Filters[filter] {
			sum += binding[label]
		}
		return sum%3 != 0
	}
	return p
}

// solve is a nested-loop join. It gives up when that takes too long.
func (p *problem) solve() (bag map[row]uint64, ok bool) {
	bag = map[row]uint64{}
	effort, counted := 0, map[row]bool{}
	var extend func(operand int, binding row, bound uint)
	extend = func(operand int, binding row, bound uint) {
		if operand == len(p.tuples) {
			effort += 50
			p.accept(bag, counted, binding, bound)
			return
		}
		for _, tuple := range p.tuples[operand] {
			if effort++; effort > 1_500_000 {
				return
			}
			next, nextBound, fits := binding, bound, true
			for dim, label := range p.spec.Operands[operand] {
				fits = fits && (nextBound&(1<<label) == 0 || next[label] == tuple[dim])
				next[label], nextBound = tuple[dim], nextBound|1<<label
			}
			if fits {
				extend(operand+1, next, nextBound)
			}
		}
	}
	extend(0, row{}, 0)
	return bag, effort <= 1_500_000
}

func (p *problem) accept(bag map[row]uint64, counted map[row]bool, binding row, bound uint) {
	for label, ranges := range p.input.Ranges {
		within := func(r Range) bool { return r.Low <= binding[label] && binding[label] <= r.High }
		if bound&(1<<label) != 0 && ranges != nil && !slices.ContainsFunc(ranges, within) {
			return
		}
	}
	for filter := range p.spec.Filters {
		if !p.input.Filter(filter, binding[:]) {
			return
		}
	}
	for _, label := range p.spec.Exists {
		binding[label] = 0
	}
	if counted[binding] {
		return
	}
	counted[binding] = true
	var projected row
	for i, label := range p.spec.Result {
		projected[i] = binding[label]
	}
	if bag[projected]++; p.spec.Distinct {
		bag[projected] = 1
	}
}

func (p *problem) collect(t *testing.T, c *Cursor, maxRows int) map[row]uint64 {
	t.Helper()
	bag, width := map[row]uint64{}, len(p.spec.Result)
	var order []hypertrie.Key
	for {
		batch, err := c.Next(maxRows)
		if err != nil || batch.Len() > maxRows {
			t.Fatalf("%d rows, %v", batch.Len(), err)
		}
		if batch.Len() == 0 {
			break
		}
		for i, count := range batch.Counts {
			var r row
			copy(r[:], batch.Keys[i*width:][:width])
			bag[r] += count
			if p.spec.Order.Direction != 0 {
				order = append(order, r[slices.Index(p.spec.Result, p.spec.Order.Label)])
			}
		}
	}
	if p.spec.Order.Direction == Descending {
		slices.Reverse(order)
	}
	if !slices.IsSorted(order) {
		t.Fatalf("rows are out of order: %v", order)
	}
	return bag
}

func mustCursor(t *testing.T, spec Spec) *Cursor {
	t.Helper()
	plan, err := Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	return plan.Cursor()
}

func TestMatchesNestedLoops(t *testing.T) {
	ctx, memoHits := context.Background(), 0
	for seed := range uint64(700) {
		r := rand.New(rand.NewPCG(seed, 2))
		spec := randomSpec(r)
		c := mustCursor(t, spec)
		if seed%2 == 0 {
			c.fork.limits = forkLimits{work: 1 + r.Uint64N(300), taskCells: 1 << r.IntN(12)}
		}
		for range 2 { // the second run finds the first one's leavings
			p := randomProblem(r, spec)
			want, ok := p.solve()
			if !ok {
				continue
			}
			c.Reset(ctx, p.input)
			if got := p.collect(t, c, 1+r.IntN(300)); !maps.Equal(got, want) {
				t.Fatalf("seed %d, %+v: %d different rows, want %d", seed, spec, len(got), len(want))
			}
			for _, component := range c.components {
				memoHits += component.memo.hits
			}
			var total uint64
			for _, count := range want {
				total += count
			}
			c.Reset(ctx, p.input)
			if got, err := c.Count(); got != total || err != nil {
				t.Fatalf("seed %d, %+v: Count = %d, %v; want %d", seed, spec, got, err, total)
			}
			capped := p.input
			capped.Enough = 1 + r.Uint64N(total+2)
			c.Reset(ctx, capped)
			if got, err := c.Count(); got < min(total, capped.Enough) || got > total || err != nil {
				t.Fatalf("seed %d, %+v: Count = %d, %v; want %d, or at least %d", seed, spec, got, err, total, capped.Enough)
			}
			c.Reset(ctx, capped)
			got := p.collect(t, c, 100)
			if !maps.EqualFunc(got, want, func(got, want uint64) bool { return min(want, capped.Enough) <= got && got <= want }) {
				t.Fatalf("seed %d, %+v: counts are wrong below %d", seed, spec, capped.Enough)
			}
			c.Reset(ctx, p.input)
			if got, err := c.Exists(); got != (total > 0) || err != nil {
				t.Fatalf("seed %d, %+v: Exists = %v, %v", seed, spec, got, err)
			}
			c.Reset(ctx, p.input)
			order := c.LabelOrder()
			if used := slices.Compact(slices.Sorted(slices.Values(slices.Concat(spec.Operands...)))); !slices.Equal(slices.Sorted(slices.Values(order)), used) {
				t.Fatalf("seed %d, %+v: label order %v", seed, spec, order)
			}
			_, _ = c.Next(1) // a run that is abandoned
		}
	}
	if memoHits == 0 {
		t.Error("no case used a memo")
	}
}

func TestSharingOutKeepsTheOrderOfRows(t *testing.T) {
	if runtime.GOMAXPROCS(0) < workers {
		t.Skip("needs two cores")
	}
	spec, input := walks(30, 2)
	spec.Result = allLabels(3)
	list := func(limits forkLimits) (keys []hypertrie.Key, shared bool) {
		c := mustCursor(t, spec)
		c.fork.limits = limits
		c.Reset(context.Background(), input)
		for {
			batch, err := c.Next(100)
			if err != nil {
				t.Fatal(err)
			}
			if keys = append(keys, batch.Keys...); batch.Len() == 0 {
				return keys, c.fork.work > 0
			}
		}
	}
	want, _ := list(forkLimits{work: math.MaxUint64})
	if got, shared := list(forkLimits{work: 1, taskCells: 1 << 20}); !shared || !slices.Equal(got, want) {
		t.Errorf("shared out: %v; %d keys, want %d in the same order", shared, len(got), len(want))
	}
}

// walks returns the paths of the given length in the complete graph on n keys.
func walks(n hypertrie.Key, length int) (Spec, Input) {
	var tuples []hypertrie.Tuple
	for i := range n * n {
		tuples = append(tuples, hypertrie.Tuple{i / n, i % n})
	}
	var spec Spec
	for i := range Label(length) {
		spec.Operands = append(spec.Operands, []Label{i, i + 1})
	}
	return spec, Input{Nodes: slices.Repeat([]hypertrie.Node{hypertrie.Freeze(2, tuples)}, length)}
}

func allLabels(n Label) (labels []Label) {
	for label := range n {
		labels = append(labels, label)
	}
	return labels
}

func TestSumsWithoutEnumerating(t *testing.T) {
	spec, input := walks(10, 17)
	c := mustCursor(t, spec)
	c.Reset(context.Background(), input)
	if got, err := c.Count(); got != 1e18 || err != nil {
		t.Errorf("Count = %d, %v; want 10^18", got, err)
	}
	spec, input = walks(10, 200)
	c = mustCursor(t, spec)
	c.Reset(context.Background(), input)
	if _, err := c.Count(); !errors.Is(err, ErrOverflow) {
		t.Errorf("10^201 gave %v", err)
	}
	c.Reset(context.Background(), input)
	if batch, err := c.Next(1); err != nil || !slices.Equal(batch.Counts, []uint64{math.MaxUint64}) {
		t.Errorf("as a row, 10^201 gave %v, %v", batch.Counts, err)
	}
}

func TestDeadEndsAreExploredOnce(t *testing.T) {
	spec, input := walks(10, 30)
	spec.Result, spec.Filters = allLabels(31), [][]Label{{30}}
	spec.Order = Order{0, Ascending}
	input.Filter = func(int, []hypertrie.Key) bool { return false }
	c := mustCursor(t, spec)
	c.Reset(context.Background(), input)
	if batch, err := c.Next(1); batch.Len() != 0 || err != nil {
		t.Errorf("%d rows, %v", batch.Len(), err)
	}
}

func TestHugeResultStreamsUntilCancelled(t *testing.T) {
	spec, input := walks(10, 30)
	spec.Result = allLabels(31)
	ctx, cancel := context.WithCancel(context.Background())
	c := mustCursor(t, spec)
	c.Reset(ctx, input)
	if batch, err := c.Next(10); batch.Len() != 10 || err != nil {
		t.Fatalf("%d rows, %v", batch.Len(), err)
	}
	cancel()
	for range 2 {
		if batch, err := c.Next(1 << 30); batch.Len() != 0 || !errors.Is(err, context.Canceled) {
			t.Errorf("%d rows, %v", batch.Len(), err)
		}
	}
}

func TestDistinctRowsAreCharged(t *testing.T) {
	spec, input := walks(60, 2)
	spec.Result, spec.Distinct = []Label{0, 2}, true
	c := mustCursor(t, spec)
	for limit, fits := range map[int64]bool{1 << 20: true, 1 << 12: false} {
		b := budget.New("query", limit, nil)
		c.Reset(budget.With(context.Background(), b), input)
		n, err := c.Count()
		var exceeded *budget.ExceededError
		if fits && n != 3600 || errors.As(err, &exceeded) == fits || b.Used() != 0 {
			t.Errorf("limit %d: %d rows, %v, %d bytes still charged", limit, n, err, b.Used())
		}
	}
}

func TestCrowdedCursorLeavesLaterRowsToTheCaller(t *testing.T) {
	spec, input := walks(60, 2)
	spec.Result, spec.Distinct, input.Room = []Label{0, 2}, true, 1<<12
	c := mustCursor(t, spec)
	b := budget.New("query", 1<<13, nil)
	c.Reset(budget.With(context.Background(), b), input)
	sure, err := c.Count()
	if err != nil || !c.Crowded() || sure >= 3600 {
		t.Fatalf("%d rows, %v", sure, err)
	}
	later := map[[2]hypertrie.Key]bool{}
	for batch, _ := c.Next(1); batch.Len() > 0; batch, _ = c.Next(1) {
		later[[2]hypertrie.Key(batch.Keys)] = true
	}
	if int(sure)+len(later) != 3600 || b.Used() != 0 {
		t.Errorf("%d and %d rows, %d bytes still charged", sure, len(later), b.Used())
	}
}

func TestLaterRunsAllocateNothing(t *testing.T) {
	spec, input := walks(4, 3)
	spec.Result = allLabels(4)
	c := mustCursor(t, spec)
	allocations := testing.AllocsPerRun(10, func() {
		c.Reset(context.Background(), input)
		if batch, err := c.Next(1000); batch.Len() != 256 || err != nil {
			t.Fatalf("%d rows, %v", batch.Len(), err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	pair := [][]Label{{0, 1}}
	for want, spec := range map[string]Spec{
		"einsum: operand 0 has 4 labels, and at most 3 are possible": {Operands: [][]Label{{0, 1, 2, 3}}},
		"einsum: label -1 of operand 0 is not between 0 and 1048576": {Operands: [][]Label{{-1}}},
		"einsum: result label 2 is in no operand":                    {Operands: pair, Result: []Label{2}},
		"einsum: label 2 of filter 0 is in no operand":               {Operands: pair, Filters: [][]Label{{2}}},
		"einsum: the order's label 1 is not in the result":           {Operands: pair, Order: Order{1, Ascending}},
	} {
		if _, err := Compile(spec); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	c := mustCursor(t, Spec{Operands: pair})
	for _, nodes := range [][]hypertrie.Node{nil, {hypertrie.Freeze(1, []hypertrie.Tuple{{1}})}} {
		c.Reset(context.Background(), Input{Nodes: nodes})
		if _, err := c.Next(1); err == nil {
			t.Errorf("%d unfit nodes were accepted", len(nodes))
		}
	}
}
