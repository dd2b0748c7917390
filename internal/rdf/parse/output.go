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

// Output gathers statements into batches.
type Output struct {
	sink  Sink
	quads []Quad
	keys  []byte
}

// NewOutput returns an Output that hands its batches to sink.
func NewOutput(sink Sink) *Output { return &Output{sink: sink} }

// Add copies a statement into the batch.
func (o *Output) Add(subject, predicate, object, graph []byte) error {
	o.quads = append(o.quads, Quad{o.keep(subject), o.keep(predicate), o.keep(object), o.keep(graph)})
	if len(o.quads) < batchQuads && len(o.keys) < batchBytes {
		return nil
	}
	return o.Flush()
}

// keep may move o.keys; the keys handed out before stay valid in the old array.
func (o *Output) keep(key []byte) []byte {
	start := len(o.keys)
	o.keys = append(o.keys, key...)
	return o.keys[start:len(o.keys):len(o.keys)]
}

// Flush hands over what has been added.
func (o *Output) Flush() error {
	if len(o.quads) == 0 {
		return nil
	}
	batch := o.quads
	o.quads, o.keys = o.quads[:0], o.keys[:0]
	return o.sink(batch)
}
