package operator

import "github.com/tpgwire/tpgwire/internal/column"

// maxDivisions bounds how often the rows of a join are divided. Rows that are still
// together after that most likely share a key.
const maxDivisions = 3

// joinOnDisk joins a stream with stored rows that do not fit in memory. It divides both
// by their keys until a partition fits; what cannot be divided, it joins block by block.
// It reports whether more rows are wanted.
func (j *join) joinOnDisk(stream Reader, stored *Spool, depth int, yield func(*column.Batch) bool) bool {
	if len(j.Build.Keys) == 0 {
		probes := j.run.diskSpool()
		defer probes.Release()
		for b := stream.Next(); b != nil; b = stream.Next() {
			probes.Add(b)
		}
		probes.Flush()
		return j.joinBlocks(probes, stored, maxDivisions, yield)
	}
	builds := j.run.newPartitions(0)
	probes := j.run.newPartitions(builds.seed)
	defer builds.release()
	defer probes.release()
	stored.each(func(b *column.Batch) { builds.add(b, j.Build.Keys) })
	for b := stream.Next(); b != nil; b = stream.Next() {
		probes.add(b, j.Probe.Keys)
	}
	for i := range fanOut {
		probes.spools[i].Flush()
		builds.spools[i].Flush()
	}
	for i, some := range builds.spools {
		next := depth + 1
		if some.Len() == stored.Len() {
			next = maxDivisions
		}
		if !j.joinBlocks(probes.spools[i], some, next, yield) {
			return false
		}
		probes.spools[i].Release()
		some.Release()
	}
	return true
}

// joinBlocks reads the probing rows once for each block of stored rows that fits.
func (j *join) joinBlocks(probes, stored *Spool, depth int, yield func(*column.Batch) bool) bool {
	if probes.Len() == 0 && j.Build.Alone != Unmatched {
		return true
	}
	block := &j.parts[0].rows
	block.memory.parts = 1
	defer block.release(j.run.Retain)
	var matched []bool
	for blocks, first := new(Cursor).Attach(stored), true; ; first = false {
		block.empty()
		for b := blocks.Next(); b != nil && block.add(b); {
			b = blocks.Next()
		}
		last := blocks.From == blocks.To
		if first && !last {
			if depth < maxDivisions {
				block.release(0)
				return j.joinOnDisk(new(Cursor).Attach(probes), stored, depth, yield)
			}
			matched = make([]bool, probes.Len())
		}
		j.index.build(block.Batch)
		if !j.joinBlock(new(Cursor).Attach(probes), matched, last, yield) {
			return false
		}
		if last {
			return true
		}
	}
}

// joinBlock streams rows past the index. If there are several blocks, matched tells
// which rows had a match in earlier ones, and only the last gives rows alone.
func (j *join) joinBlock(stream Reader, matched []bool, last bool, yield func(*column.Batch) bool) bool {
	p := j.prober
	j.index.clearMarks()
	for b := stream.Next(); b != nil; b = stream.Next() {
		p.start(b, matched[:min(len(matched), b.Len)], last)
		for out := p.next(); out != nil; out = p.next() {
			if !yield(out) {
				return false
			}
		}
		matched = matched[copy(matched, p.matched):]
	}
	for rows := (Stretch{To: j.index.rows.Len}); j.Build.Alone != NoRows; {
		out := p.storedAlone(&rows)
		if out == nil {
			break
		}
		if !yield(out) {
			return false
		}
	}
	return true
}
