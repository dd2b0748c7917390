package wire

import (
	"errors"
	"net"
	"os"
	"slices"
	"sync"
)

// maxReadAhead bounds what is taken from a client while its statement runs.
const maxReadAhead = 1 << 20

// socket is a connection that notices its peer leaving while nobody reads it.
// Only a read can tell, so once the owner has stopped reading for a while,
// another goroutine reads in its place and keeps the bytes for it.
type socket struct {
	net.Conn
	// gone is called when reading ahead finds the connection closed.
	gone func()

	// reading is held during each read of Conn, and guards the fields below.
	reading sync.Mutex
	ahead   []byte
	err     error
	// unread is set by watch and cleared by Read.
	unread bool
}

func (s *socket) Read(p []byte) (int, error) {
	s.reading.Lock()
	defer s.reading.Unlock()
	s.unread = false
	if len(s.ahead) > 0 {
		n := copy(p, s.ahead)
		if s.ahead = s.ahead[n:]; len(s.ahead) == 0 {
			s.ahead = nil
		}
		return n, nil
	}
	if s.err != nil {
		return 0, s.err
	}
	return s.Conn.Read(p)
}

// watch starts a read ahead if there has been no Read since the last call.
func (s *socket) watch(tasks *sync.WaitGroup) {
	if !s.reading.TryLock() {
		return
	}
	if s.unread && s.err == nil && len(s.ahead) < maxReadAhead {
		tasks.Go(s.readAheadAndUnlock)
		return
	}
	s.unread = true
	s.reading.Unlock()
}

// readAheadAndUnlock needs no stopping: a Read that waits for it is waiting
// for the same bytes, and the same deadline.
func (s *socket) readAheadAndUnlock() {
	defer s.reading.Unlock()
	s.ahead = slices.Grow(s.ahead, 64<<10)
	n, err := s.Conn.Read(s.ahead[len(s.ahead):cap(s.ahead)])
	s.ahead = s.ahead[:len(s.ahead)+n]
	if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		s.err = err
		s.gone()
	}
}
