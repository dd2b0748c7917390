// Package wal frames the records of a write-ahead log, and tells a torn tail
// from damage.
//
// A frame is written only once the one before it is synced, so a crash can tear
// only the last. After each sync an end mark, a frame without payload, follows
// the frame, until the next frame overwrites it. Whatever valid header stands
// behind a bad frame therefore proves that the bad one had been synced, and is
// damaged. docs/file-format.md has the layout.
package wal

import (
	"encoding/binary"
	"hash/crc32"
)

const (
	headerSize = 16
	// alignment keeps a header within one sector of the disk.
	alignment = 16
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Salt is a log file's identity. A header's checksum covers it and the header's
// offset, so neither another log's frames nor a payload's bytes pass for frames.
type Salt uint64

type header struct {
	length   uint64
	checksum uint32 // of the payload with its padding
}

func padded(length uint64) uint64 { return (length + alignment - 1) &^ (alignment - 1) }

func (h header) encode(salt Salt, offset int64) (b [headerSize]byte) {
	var covered [28]byte
	binary.LittleEndian.PutUint64(covered[:], h.length)
	binary.LittleEndian.PutUint32(covered[8:], h.checksum)
	binary.LittleEndian.PutUint64(covered[12:], uint64(salt))
	binary.LittleEndian.PutUint64(covered[20:], uint64(offset))
	copy(b[:], covered[:12])
	binary.LittleEndian.PutUint32(b[12:], crc32.Checksum(covered[:], castagnoli))
	return b
}

func decodeHeader(data []byte, salt Salt, offset int64) (h header, ok bool) {
	if len(data) < headerSize {
		return h, false
	}
	h = header{binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint32(data[8:])}
	return h, h.length < 1<<48 && h.encode(salt, offset) == [headerSize]byte(data)
}
