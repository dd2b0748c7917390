package parse

// Quad is a statement as the keys of its subject, predicate, object and graph.
// The default graph's key is empty.
type Quad [4][]byte

// Sink takes a batch of statements. The batch and its keys are reused once it
// returns.
type Sink func(batch []Quad) error

// A batch and its keys should still be in the cache when the sink reads them.
const (
	batchQuads = 1024
	batchBytes = 256 << 10
)

type batch struct {
	quads []Quad
	keys  []byte
	err   error
}

// keep may move b.keys; the keys handed out before stay valid in the old array.
func (b *batch) keep(key []byte) []byte {
	start := len(b.keys)
	b.keys = append(b.keys, key...)
	return b.keys[start:len(b.keys):len(b.keys)]
}

// Output gathers the statements of a sequential parser into batches. Several
// sinks each get a goroutine, and work while the parser goes on.
type Output struct {
	sinks []Sink
	batch
	ring *Ring[batch] // started by the first full batch
}

// Collect calls parser with an Output for the sinks. No sink runs after it
// returns, and a single one runs on the calling goroutine.
func Collect(sinks []Sink, parser func(*Output) error) error {
	o := &Output{sinks: sinks}
	defer func() {
		if o.ring != nil {
			o.ring.Close()
		}
	}()
	err := parser(o)
	if err == nil && o.ring != nil {
		err = o.ring.Wait()
	}
	if err != nil || len(o.quads) == 0 {
		return err
	}
	return sinks[0](o.quads)
}

// Add copies a statement into the batch.
func (o *Output) Add(subject, predicate, object, graph []byte) error {
	o.quads = append(o.quads, Quad{o.keep(subject), o.keep(predicate), o.keep(object), o.keep(graph)})
	if len(o.quads) < batchQuads && len(o.keys) < batchBytes {
		return nil
	}
	err := o.send()
	o.quads, o.keys = o.quads[:0], o.keys[:0]
	return err
}

func (o *Output) send() error {
	if len(o.sinks) == 1 {
		return o.sinks[0](o.quads)
	}
	if len(o.keys) > LongBytes {
		if o.ring != nil {
			if err := o.ring.Wait(); err != nil {
				return err
			}
		}
		return o.sinks[0](o.quads)
	}
	if o.ring == nil {
		o.ring = NewRing(len(o.sinks),
			func(worker int, b *batch) { b.err = o.sinks[worker](b.quads) },
			func(b *batch) error { return b.err })
	}
	free, err := o.ring.Next()
	if err == nil {
		*free, o.batch = o.batch, *free
		o.ring.Send()
	}
	return err
}
