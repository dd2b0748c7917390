package wire

import (
	"errors"
	"net"
	"os"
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

	mu sync.Mutex
	// reading is set during Read. unread is set by watch and cleared by Read.
	reading, unread bool
	// aheadDone is not nil during a read ahead, and is closed at its end.
	aheadDone chan struct{}
	ahead     []byte
	err       error
}

func (s *socket) Read(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reading, s.unread = true, false
	defer func() { s.reading = false }()

	// A read ahead needs no stopping: it waits for the same bytes, and the same deadline.
	if done := s.aheadDone; done != nil && len(s.ahead) == 0 {
		s.mu.Unlock()
		<-done
		s.mu.Lock()
	}
	switch {
	case len(s.ahead) > 0:
		n = copy(p, s.ahead)
		if s.ahead = s.ahead[n:]; len(s.ahead) == 0 {
			s.ahead = nil
		}
	case s.err != nil:
		err = s.err
	default:
		s.mu.Unlock()
		n, err = s.Conn.Read(p)
		s.mu.Lock()
	}
	return n, err
}

// watch starts a read ahead if there has been no Read since the last call.
func (s *socket) watch(tasks *sync.WaitGroup) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unread && s.aheadDone == nil && s.err == nil && len(s.ahead) < maxReadAhead {
		s.aheadDone = make(chan struct{})
		tasks.Go(s.readAhead)
	}
	s.unread = !s.reading
}

// readAhead goes on until the owner wants the bytes, or there are too many.
func (s *socket) readAhead() {
	buf := make([]byte, inputBufferSize)
	for more := true; more; {
		n, err := s.Conn.Read(buf)
		s.mu.Lock()
		s.ahead = append(s.ahead, buf[:n]...)
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			s.err = err
			s.gone()
		}
		if more = err == nil && s.unread && len(s.ahead) < maxReadAhead; !more {
			close(s.aheadDone)
			s.aheadDone = nil
		}
		s.mu.Unlock()
	}
}
