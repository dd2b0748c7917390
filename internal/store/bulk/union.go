package bulk

import (
	"cmp"
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// Union builds the set union of graphs as a frozen node. With mapped set that lies in
// a temporary file, and is valid until free is called. Otherwise it is in memory.
func Union(ctx context.Context, config *Config, graphs []hypertrie.Node, mapped bool) (_ hypertrie.Node, free func(), err error) {
	home := config
	if !mapped {
		home = &Config{FS: vfs.NewMemory(), TempName: func() string { return "union of graphs" }}
	}
	out, err := home.createTemp()
	if err != nil {
		return hypertrie.Node{}, nil, err
	}
	var mapping vfs.Mapping
	if err = errors.Join(writeUnion(ctx, config, graphs, out), out.File.Close()); err == nil {
		mapping, err = home.FS.Map(out.name)
	}
	// A system that cannot remove a mapped file is asked again. Failing that, the
	// store's next opening removes it.
	fs, name := home.FS, out.name
	named := fs.Remove(name) != nil
	free = func() {
		if _ = mapping.Close(); named {
			_ = fs.Remove(name)
		}
	}
	var file *hypertrie.File
	if err == nil {
		file, err = hypertrie.Load(name, mapping.Bytes)
	}
	if err != nil {
		free()
		return hypertrie.Node{}, nil, err
	}
	return file.Root(0), free, nil
}

func writeUnion(ctx context.Context, config *Config, graphs []hypertrie.Node, out *output) error {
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
}
