package operator

import (
	"errors"
	"fmt"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// scratchFile is the one file that all operators of a run spill to. It is made on first use.
type scratchFile struct {
	disk Disk
	mu   sync.Mutex
	file vfs.File
	// free has the blocks that can be used again, by their room.
	free         map[int64][]int64
	end, written int64
}

// block is some bytes in the scratch file.
type block struct{ offset, size int64 }

// room rounds a size up, so that a freed block is likely to suit another.
func (b block) room() int64 {
	const unit = 4 << 10
	return (b.size + unit - 1) / unit * unit
}

var errNoDisk = errors.New("there is no folder for temporary files")

func failSpill(err error) {
	sqlerr.Throw(fmt.Errorf("cannot spill the query's rows to a temporary file: %w", err))
}

func (s *scratchFile) allocate(size int) block {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		if s.disk == nil {
			failSpill(errNoDisk)
		}
		file, err := s.disk.CreateScratch()
		if err != nil {
			failSpill(err)
		}
		s.file, s.free = file, map[int64][]int64{}
	}
	b := block{s.end, int64(size)}
	if free := s.free[b.room()]; len(free) > 0 {
		b.offset, s.free[b.room()] = free[len(free)-1], free[:len(free)-1]
	} else {
		s.end += b.room()
	}
	s.written += b.size
	return b
}

func (s *scratchFile) write(data []byte) block {
	b := s.allocate(len(data))
	s.writeAt(data, b.offset)
	return b
}

func (s *scratchFile) writeAt(data []byte, offset int64) {
	if _, err := s.file.WriteAt(data, offset); err != nil {
		failSpill(err)
	}
}

func (s *scratchFile) read(b block, data []byte) {
	if n, err := s.file.ReadAt(data, b.offset); n < len(data) {
		sqlerr.Throw(fmt.Errorf("cannot read the query's rows back from a temporary file: %w", err))
	}
}

func (s *scratchFile) release(b block) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil {
		s.free[b.room()] = append(s.free[b.room()], b.offset)
	}
}

func (s *scratchFile) close() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is needed any more
	}
	s.disk, s.file, s.free, s.end, s.written = nil, nil, nil, 0, 0
}
