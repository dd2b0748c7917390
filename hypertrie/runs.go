package hypertrie

import (
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// run is sorted tuples, in frames. A frame holds each tuple's difference from the
// one before, key by key, as zigzag numbers, and then the slack for reading them.
type run []frame

type frame struct {
	tuples int
	// data is nil once the frame is in the temporary file.
	data     []byte
	offset   int64
	size     int
	checksum uint32
}

// frameTuples keeps the decoded frames of a wide merge within the caches.
const frameTuples = 1 << 9

func encodeRun(tuples []Tuple) (r run) {
	var buffer []byte
	for chunk := range slices.Chunk(tuples, frameTuples) {
		var previous Tuple
		buffer = buffer[:0]
		for i := range chunk {
			for dim, key := range &chunk[i] {
				delta := int64(key - previous[dim])
				buffer = appendNumber(buffer, uint64(delta<<1^delta>>63))
				previous[dim] = key
			}
		}
		buffer = append(buffer, zeros[:]...)
		r = append(r, frame{tuples: len(chunk), data: slices.Clone(buffer), size: len(buffer)})
	}
	return r
}

func decodeFrame(tuples []Tuple, data []byte) {
	var previous Tuple
	var at uint
	for i := range tuples {
		for dim := range previous {
			var zigzag uint64
			zigzag, at = readNumber(data, at)
			previous[dim] += Key(zigzag>>1 ^ -(zigzag & 1))
			tuples[i][dim] = previous[dim]
		}
	}
}

// runStore keeps a sorter's runs: in memory while the job allows, and beyond
// that in a temporary file.
type runStore struct {
	job     *job
	byOrder [][]run
	held    int64
	file    TempFile
	length  int64
	buffer  []byte
}

func (s *runStore) add(order int, r run) {
	var size int64
	for _, f := range r {
		size += int64(f.size)
	}
	if size <= s.job.runBytes {
		s.job.runBytes, s.held = s.job.runBytes-size, s.held+size
	} else if s.job.err == nil {
		s.job.fail(s.spill(r))
	}
	s.byOrder[order] = append(s.byOrder[order], r)
}

func (s *runStore) spill(r run) error {
	if s.file == nil {
		file, err := s.job.tempFile()
		if err != nil {
			return err
		}
		s.file = file
	}
	s.buffer = s.buffer[:0]
	for i := range r {
		f := &r[i]
		f.offset, f.checksum = s.length+int64(len(s.buffer)), crc32.ChecksumIEEE(f.data)
		s.buffer, f.data = append(s.buffer, f.data...), nil
	}
	s.length += int64(len(s.buffer))
	_, err := s.file.Write(s.buffer)
	return err
}

// read returns a frame's bytes, which are valid until the next call.
func (s *runStore) read(f frame) ([]byte, error) {
	if f.data != nil {
		return f.data, nil
	}
	s.buffer = slices.Grow(s.buffer[:0], f.size)[:f.size]
	if _, err := io.ReadFull(io.NewSectionReader(s.file, f.offset, int64(f.size)), s.buffer); err != nil {
		return nil, fmt.Errorf("hypertrie: reading a temporary file: %w", err)
	}
	if crc32.ChecksumIEEE(s.buffer) != f.checksum {
		return nil, fmt.Errorf("hypertrie: a temporary file is damaged at byte %d", f.offset)
	}
	return s.buffer, nil
}

func (s *runStore) close() {
	s.job.runBytes += s.held
	if s.file != nil {
		s.job.fail(s.file.Close())
	}
}
