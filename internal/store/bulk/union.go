package bulk

import (
	"cmp"
	"context"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// Union builds the set union of graphs as a frozen node in memory.
func Union(ctx context.Context, config *Config, graphs []hypertrie.Node) (hypertrie.Node, error) {
	const name = "union of graphs"
	memory := Config{FS: vfs.NewMemory()}
	err := memory.writeFile(name, func(out *output) error {
		f := config.newFeed(ctx, out)
	graphs:
		for _, graph := range graphs {
			for t := range graph.All() {
				if !f.add(t) {
					break graphs
				}
			}
		}
		f.flush()
		_, err := f.writer.EndRoot(ctx, 3)
		return cmp.Or(err, f.writer.Close())
	})
	if err != nil {
		return hypertrie.Node{}, err
	}
	mapping, err := memory.FS.Map(name)
	if err != nil {
		return hypertrie.Node{}, err
	}
	file, err := hypertrie.Load(name, mapping.Bytes)
	if err != nil {
		return hypertrie.Node{}, err
	}
	return file.Root(0), nil
}
