package hypertrie

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// spill holds a sorter's runs in a temporary file. A run is a series of frames.
// A frame holds each tuple's difference from the one before, key by key, as
// zigzag numbers.
type spill struct {
	job    *job
	orders [][]int
	file   TempFile
	length int64
	runs   [][][]frame // by order
	buffer []byte
}

type frame struct {
	offset       int64
	size, tuples int
	checksum     uint32
}

const frameTuples = 1 << 13

func newSpill(j *job, orders [][]int) *spill {
	s := &spill{job: j, orders: orders, runs: make([][][]frame, len(orders))}
	if file, err := j.tempFile(); err != nil {
		j.fail(err)
	} else {
		s.file = file
	}
	return s
}

func (s *spill) close() {
	if s.file != nil {
		s.job.fail(s.file.Close())
	}
}

func (s *spill) write(order int, tuples []Tuple) {
	var run []frame
	for chunk := range slices.Chunk(tuples, frameTuples) {
		var previous Tuple
		buffer := s.buffer[:0]
		for _, t := range chunk {
			for dim := range t {
				delta := int64(t[dim] - previous[dim])
				buffer = appendNumber(buffer, uint64(delta<<1^delta>>63))
			}
			previous = t
		}
		s.buffer = buffer
		if _, err := s.file.Write(buffer); err != nil {
			s.job.fail(err)
			return
		}
		run = append(run, frame{s.length, len(buffer), len(chunk), crc32.ChecksumIEEE(buffer)})
		s.length += int64(len(buffer))
	}
	s.runs[order] = append(s.runs[order], run)
}

// runReader is a run being merged. It has tuples until it is used up.
type runReader struct {
	frames  []frame
	tuples  []Tuple
	decoded []Tuple
}

// refill decodes the run's next frame, and reports whether there was one.
func (s *spill) refill(r *runReader) bool {
	if len(r.frames) == 0 || s.job.failed() {
		return false
	}
	f := r.frames[0]
	s.buffer = binary.LittleEndian.AppendUint64(slices.Grow(s.buffer[:0], f.size)[:f.size], 0)
	data := s.buffer
	if _, err := io.ReadFull(io.NewSectionReader(s.file, f.offset, int64(f.size)), data[:f.size]); err != nil {
		s.job.fail(fmt.Errorf("hypertrie: reading a temporary file: %w", err))
		return false
	}
	if crc32.ChecksumIEEE(data[:f.size]) != f.checksum {
		s.job.fail(fmt.Errorf("hypertrie: a temporary file is damaged at byte %d", f.offset))
		return false
	}
	r.decoded = slices.Grow(r.decoded[:0], f.tuples)[:f.tuples]
	var t Tuple
	var at uint
	for i := range r.decoded {
		for dim := range t {
			var zigzag uint64
			zigzag, at = readNumber(data, at)
			t[dim] += Key(zigzag>>1 ^ -(zigzag & 1))
		}
		r.decoded[i] = t
	}
	r.frames, r.tuples = r.frames[1:], r.decoded
	return true
}

// merge yields the union of one order's runs.
func (s *spill) merge(order int, yield func([]Tuple)) {
	dims := s.orders[order]
	compare := func(a, b *Tuple) int {
		for _, dim := range dims {
			if a[dim] != b[dim] {
				return int(int64(a[dim]-b[dim])>>63) | 1
			}
		}
		return 0
	}
	// The readers stay sorted by their first tuple.
	var readers []*runReader
	settleFirst := func() {
		for i := 0; i+1 < len(readers) && compare(&readers[i].tuples[0], &readers[i+1].tuples[0]) > 0; i++ {
			readers[i], readers[i+1] = readers[i+1], readers[i]
		}
	}
	for _, run := range s.runs[order] {
		if r := (&runReader{frames: run}); s.refill(r) {
			readers = slices.Insert(readers, 0, r)
			settleFirst()
		}
	}
	merged := make([]Tuple, 0, 2*frameTuples)
	last := Tuple{MaxKey + 1, MaxKey + 1, MaxKey + 1}
	for len(readers) > 0 && s.job.err == nil {
		r, n := readers[0], 1
		for n < len(r.tuples) && (len(readers) == 1 || compare(&r.tuples[n], &readers[1].tuples[0]) < 0) {
			n++
		}
		stretch := r.tuples[:n]
		if stretch[0] == last {
			stretch = stretch[1:]
		}
		merged, last = append(merged, stretch...), r.tuples[n-1]
		if r.tuples = r.tuples[n:]; len(r.tuples) > 0 || s.refill(r) {
			settleFirst()
		} else {
			readers = readers[1:]
		}
		if len(merged) >= frameTuples || len(readers) == 0 && len(merged) > 0 {
			yield(merged)
			merged = merged[:0]
		}
	}
}
