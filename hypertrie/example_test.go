package hypertrie_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
)

func Example() {
	t := hypertrie.Freeze(3, []hypertrie.Tuple{{1, 2, 3}, {1, 2, 4}, {3, 2, 4}, {4, 2, 4}, {3, 6, 7}})
	edges := t.Slice(1, 2) // T[:, 2, :]
	fmt.Println(edges.Size(), slices.Collect(edges.Keys(0)), slices.Collect(edges.Keys(1)))
	for key := range edges.Diagonal(0, 1) {
		fmt.Println("loop at", key)
	}
	// Output:
	// 4 [1 3 4] [3 4]
	// loop at 4
}

func ExampleWriter() {
	dir, err := os.MkdirTemp("", "hypertrie")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	out, err := os.Create(filepath.Join(dir, "pairs"))
	if err != nil {
		log.Fatal(err)
	}
	defer out.Close()

	w := hypertrie.NewWriter(out, hypertrie.WriterOptions{})
	w.Add(hypertrie.Tuple{5, 1}, hypertrie.Tuple{2, 1}, hypertrie.Tuple{5, 1})
	root, err := w.EndRoot(context.Background(), 2)
	if err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	f, err := hypertrie.Open(out.Name())
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	fmt.Println(f.Root(root).Slice(1, 1).AppendKeys(nil, 0))
	// Output: [2 5]
}

func ExampleOverlay() {
	o := hypertrie.NewContext().NewOverlay(hypertrie.Freeze(1, []hypertrie.Tuple{{1}, {2}}))
	before := o.Snapshot()
	o.Delete(hypertrie.Tuple{1})
	o.Insert(hypertrie.Tuple{3})
	fmt.Println(before.AppendKeys(nil, 0), o.Snapshot().AppendKeys(nil, 0))
	// Output: [1 2] [2 3]
}
