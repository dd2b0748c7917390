package parse

import "sync"

// Ring runs jobs on several goroutines, and settles them on its caller's, in
// the order in which they were sent. The jobs are few and are reused with their
// buffers, which bounds the memory.
type Ring[Job any] struct {
	slots         []slot[Job]
	sent, settled int
	settle        func(*Job) error
	queue         chan *slot[Job]
	workers       sync.WaitGroup
}

type slot[Job any] struct {
	job Job
	// done gets what the job panicked with, or nil.
	done chan any
}

// NewRing starts the workers. The caller must Close the ring.
func NewRing[Job any](workers int, work func(worker int, job *Job), settle func(*Job) error) *Ring[Job] {
	r := &Ring[Job]{slots: make([]slot[Job], 4*workers), settle: settle, queue: make(chan *slot[Job], 4*workers)}
	for i := range r.slots {
		r.slots[i].done = make(chan any, 1)
	}
	for worker := range workers {
		r.workers.Go(func() {
			for s := range r.queue {
				func() {
					defer func() { s.done <- recover() }()
					work(worker, &s.job)
				}()
			}
		})
	}
	return r
}

// Next returns the job to fill in and Send, or the error of an earlier one.
func (r *Ring[Job]) Next() (*Job, error) {
	if err := r.settleUpTo(r.sent - len(r.slots) + 1); err != nil {
		return nil, err
	}
	return &r.slots[r.sent%len(r.slots)].job, nil
}

// Send starts the job that Next returned.
func (r *Ring[Job]) Send() {
	r.queue <- &r.slots[r.sent%len(r.slots)]
	r.sent++
}

// Wait settles the jobs that were sent, up to the first that fails.
func (r *Ring[Job]) Wait() error { return r.settleUpTo(r.sent) }

func (r *Ring[Job]) settleUpTo(count int) error {
	for r.settled < count {
		s := &r.slots[r.settled%len(r.slots)]
		r.settled++
		if panicked := <-s.done; panicked != nil {
			panic(panicked) // where the caller can recover it
		}
		if err := r.settle(&s.job); err != nil {
			return err
		}
	}
	return nil
}

// Close returns once no job is running.
func (r *Ring[Job]) Close() {
	close(r.queue)
	r.workers.Wait()
}
