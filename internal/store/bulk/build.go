package bulk

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/dict"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// Build writes and syncs the dictionary and the index of the dataset together
// with the input, which may be nil. After an error the caller removes the files.
func Build(ctx context.Context, config *Config, dataset Dataset, input *Input, dictionaryName, indexName string) (err error) {
	defer blockfile.Recover(&err)
	var runs []*run
	if input != nil {
		if runs, err = input.finish(); err != nil {
			return err
		}
	}
	existing, err := newOld(ctx, dataset)
	if err != nil {
		return err
	}
	cursors := []*cursor{existing.sortedCursor(), existing.unsortedCursor()}
	for _, r := range runs {
		cursors = append(cursors, r.cursor(config))
	}
	if err := config.writeFile(dictionaryName, func(out *output) error { return mergeTerms(ctx, cursors, out) }); err != nil {
		return err
	}
	parts := existing.parts()
	for _, r := range runs {
		r.terms.discard()
		if err := r.ids.finish(); err != nil {
			return err
		}
		parts = append(parts, r.parts()...)
	}
	return config.writeFile(indexName, func(out *output) error { return writeIndex(ctx, config, parts, out) })
}

// cursor is a source of ascending keys that wants to learn their ids.
type cursor struct {
	// next returns a key that is valid until the next call.
	next func() ([]byte, bool)
	// assign gives the id of the key last returned.
	assign func(ID)
	key    []byte
}

func mergeTerms(ctx context.Context, cursors []*cursor, out *output) error {
	heap := slices.DeleteFunc(cursors, func(c *cursor) bool { return !c.advance() })
	slices.SortFunc(heap, func(a, b *cursor) int { return bytes.Compare(a.key, b.key) })
	w := dict.NewWriter(out)
	// The empty key is the default graph's, comes first, and keeps the id 0.
	var last []byte
	var id ID
	for len(heap) > 0 {
		c := heap[0]
		if !bytes.Equal(c.key, last) {
			if _, err := w.Add(c.key); err != nil {
				return err
			}
			last = append(last[:0], c.key...)
			if id++; id%checkEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if c.assign(id); !c.advance() {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap)
	}
	return w.Close()
}

func (c *cursor) advance() (ok bool) {
	c.key, ok = c.next()
	return ok
}

func siftDown(heap []*cursor) {
	for at, child := 0, 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && bytes.Compare(heap[child+1].key, heap[child].key) < 0 {
			child++
		}
		if bytes.Compare(heap[at].key, heap[child].key) <= 0 {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}

// part is some of one graph's statements.
type part struct {
	graph ID
	emit  func(*feed)
}

// feed hands statements to the index's writer in batches.
type feed struct {
	ctx    context.Context
	writer *hypertrie.Writer
	batch  []hypertrie.Tuple
}

func (c *Config) newFeed(ctx context.Context, out *output) *feed {
	return &feed{ctx: ctx, writer: hypertrie.NewWriter(out, hypertrie.WriterOptions{
		Memory:   c.indexMemory(),
		TempFile: func() (hypertrie.TempFile, error) { return c.createTemp() },
	})}
}

// add reports whether to go on.
func (f *feed) add(t hypertrie.Tuple) bool {
	f.batch = append(f.batch, t)
	return len(f.batch) < checkEvery || f.flush()
}

func (f *feed) flush() bool {
	f.writer.Add(f.batch...)
	f.batch = f.batch[:0]
	return f.ctx.Err() == nil
}

func writeIndex(ctx context.Context, config *Config, parts []part, out *output) (err error) {
	f := config.newFeed(ctx, out)
	w := f.writer
	defer func() { err = cmp.Or(err, w.Close()) }()
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.graph, b.graph) })
	var directory []hypertrie.Tuple
	for i, p := range parts {
		p.emit(f)
		if i+1 < len(parts) && parts[i+1].graph == p.graph {
			continue
		}
		f.flush()
		root, err := w.EndRoot(ctx, 3)
		if err != nil {
			return err
		}
		if p.graph != 0 {
			directory = append(directory, hypertrie.Tuple{p.graph, ID(root)})
		}
	}
	w.Add(directory...)
	_, err = w.EndRoot(ctx, 2)
	return err
}
