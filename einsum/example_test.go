package einsum_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
)

// The case from the Tentris paper: R[f] = Σu T[1,2,f]·T[f,2,u]·T[u,6,7].
func Example() {
	t := hypertrie.Freeze(3, []hypertrie.Tuple{
		{1, 2, 3}, {1, 2, 4}, {3, 2, 4}, {3, 2, 5}, {4, 2, 3}, {4, 2, 5}, {3, 6, 7}, {5, 6, 7},
	})
	const f, u einsum.Label = 0, 1
	plan, err := einsum.Compile(einsum.Spec{
		Operands: [][]einsum.Label{{f}, {f, u}, {u}},
		Result:   []einsum.Label{f},
	})
	if err != nil {
		log.Fatal(err)
	}
	cursor := plan.Cursor()
	cursor.Reset(context.Background(), einsum.Input{Nodes: []hypertrie.Node{
		t.Slice(0, 1).Slice(0, 2), // T[1,2,:]
		t.Slice(1, 2),             // T[:,2,:]
		t.Slice(2, 7).Slice(1, 6), // T[:,6,7]
	}})
	r := map[hypertrie.Key]uint64{}
	for {
		batch, err := cursor.Next(100)
		if err != nil {
			log.Fatal(err)
		}
		if batch.Len() == 0 {
			break
		}
		for row, count := range batch.Counts {
			r[batch.Keys[row]] += count
		}
	}
	fmt.Printf("%s: R[3]=%d, R[4]=%d\n", plan, r[3], r[4])
	// Output: a,ab,b->a: R[3]=1, R[4]=2
}

// Counting the closed walks of length three in a graph.
func ExampleCursor_Count() {
	edges := hypertrie.Freeze(2, []hypertrie.Tuple{{1, 2}, {2, 3}, {3, 1}, {3, 4}})
	plan, err := einsum.Compile(einsum.Spec{Operands: [][]einsum.Label{{0, 1}, {1, 2}, {2, 0}}})
	if err != nil {
		log.Fatal(err)
	}
	cursor := plan.Cursor()
	cursor.Reset(context.Background(), einsum.Input{Nodes: []hypertrie.Node{edges, edges, edges}})
	fmt.Println(cursor.Count())
	// Output: 3 <nil>
}
