package vfs

import (
	"maps"
	"math/rand/v2"
	"slices"
)

// NewCrashable returns an empty file system that supports Crash.
func NewCrashable() *Memory {
	m := NewMemory()
	m.crashable, m.durable = true, map[string]*inode{}
	return m
}

// sectorSize is small so that small test files have many.
const sectorSize = 32

// Crash returns what a power failure now could leave: all that is synced, and of
// each other change of a name, a length or a sector, the share that survives, at
// random. A share of 1 is what the end of a process leaves.
func (m *Memory) Crash(random *rand.Rand, survives float64) *Memory {
	m.mu.Lock()
	defer m.mu.Unlock()
	files := maps.Clone(m.durable)
	for _, r := range m.renames {
		if random.Float64() < survives {
			r.apply(files)
		}
	}
	after := NewCrashable()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data := files[name].crash(random, survives)
		after.files[name] = &inode{data: data, synced: slices.Clone(data)}
	}
	maps.Copy(after.durable, after.files)
	return after
}

func (n *inode) crash(random *rand.Rand, survives float64) []byte {
	size := len(n.synced)
	if random.Float64() < survives {
		size = len(n.data)
	} else if survives > 0 && len(n.data) > size {
		size += random.IntN(len(n.data) - size)
	}
	data := make([]byte, size)
	copy(data, n.synced)
	for at := 0; at < min(size, len(n.data)); at += sectorSize {
		if random.Float64() < survives {
			copy(data[at:], n.data[at:min(at+sectorSize, len(n.data))])
		}
	}
	return data
}
