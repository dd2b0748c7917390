package wal

import (
	"hash/crc32"

	"github.com/tpgwire/tpgwire/internal/vfs"
)

const (
	// keptBuffer is the largest buffer that a Writer holds on to.
	keptBuffer = 4 << 20
	// A sync costs about half as much if the file does not grow. So small frames
	// extend it with zeros, by an eighth of its length up to maxReserve.
	reserveRatio = 8
	maxReserve   = 256 << 10
	smallFrame   = 16 << 10
)

// Writer appends to a log. It is for one goroutine at a time.
type Writer struct {
	file vfs.File
	salt Salt
	// end is where the frames end, and length where the zeros after them do.
	end, length int64
	// torn means that something other than the end mark may follow the last frame.
	torn         bool
	markUnsynced bool
	buffer       []byte
}

// NewWriter continues a log that was found to have the given contents.
func NewWriter(file vfs.File, salt Salt, found Contents) *Writer {
	return &Writer{file: file, salt: salt, end: found.End, length: found.length, torn: found.Tail != Clean, markUnsynced: found.End > 0}
}

// Size returns the length of the log's frames.
func (w *Writer) Size() int64 { return w.end }

// Append writes the parts as one frame and syncs it. After an error the frame is
// taken back, at the latest before the next is written.
func (w *Writer) Append(parts [][]byte) error {
	if err := w.Repair(); err != nil {
		return err
	}
	frame := append(w.buffer[:0], make([]byte, headerSize)...)
	for _, part := range parts {
		frame = append(frame, part...)
	}
	length := uint64(len(frame) - headerSize)
	if length == 0 {
		return nil
	}
	frame = append(frame, make([]byte, padded(length)-length)...)
	*(*[headerSize]byte)(frame) = header{length, crc32.Checksum(frame[headerSize:], castagnoli)}.encode(w.salt, w.end)
	end := w.end + int64(len(frame))
	if end+headerSize > w.length && len(frame) < smallFrame {
		frame = append(frame, make([]byte, headerSize+min(end/reserveRatio, maxReserve))...)
	}
	if cap(frame) <= keptBuffer {
		w.buffer = frame
	}
	_, err := w.file.WriteAt(frame, w.end)
	if err == nil {
		err = w.file.Sync()
	}
	if err != nil {
		w.torn = true
		_ = w.Repair() // tried again before the next write
		return err
	}
	w.end, w.length = end, max(w.length, w.end+int64(len(frame)))
	// The frame is durable with or without its mark.
	w.torn = w.mark() != nil
	return nil
}

func (w *Writer) mark() error {
	mark := header{}.encode(w.salt, w.end)
	_, err := w.file.WriteAt(mark[:], w.end)
	w.markUnsynced, w.length = true, max(w.length, w.end+headerSize)
	return err
}

// Repair durably cuts off a torn tail, if there is one.
func (w *Writer) Repair() error {
	if !w.torn {
		return nil
	}
	if err := w.file.Truncate(w.end); err != nil {
		return err
	}
	if err := w.file.Sync(); err != nil {
		return err
	}
	if w.length = w.end; w.end > 0 {
		if err := w.mark(); err != nil {
			return err
		}
	}
	w.torn = false
	return nil
}

// Seal durably ends the file with the end mark. Appending may go on.
func (w *Writer) Seal() error {
	if err := w.Repair(); err != nil || !w.markUnsynced {
		return err
	}
	if w.length > w.end+headerSize {
		if err := w.file.Truncate(w.end + headerSize); err != nil {
			return err
		}
		w.length = w.end + headerSize
	}
	err := w.file.Sync()
	w.torn, w.markUnsynced = err != nil, false
	return err
}

// Close closes the file without sealing it.
func (w *Writer) Close() error { return w.file.Close() }
