package wal

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// Tail is what follows a log's last whole frame.
type Tail uint8

const (
	// Clean is the end mark and any number of zeros, or nothing in an empty log.
	Clean Tail = iota
	// Torn is what an interrupted write leaves.
	Torn
	// DamagedMark is an end mark with one wrong byte, which no crash explains.
	// No record is lost to it.
	DamagedMark
)

// Contents is what Parse found.
type Contents struct {
	// Payloads share the parsed bytes.
	Payloads [][]byte
	// End is the offset after the last whole frame.
	End    int64
	Tail   Tail
	length int64
}

// Parse reads the bytes that a log has from the given offset on, where a frame
// starts. Damage before the tail is a *blockfile.CorruptError with the name.
func Parse(name string, salt Salt, offset int64, data []byte) (Contents, error) {
	c := Contents{End: offset, Tail: Torn, length: offset + int64(len(data))}
	if offset == 0 && len(data) == 0 {
		c.Tail = Clean
	}
	for len(data) > 0 {
		h, ok := decodeHeader(data, salt, c.End)
		if ok && h.length == 0 {
			if onlyZeros(data[headerSize:]) {
				c.Tail = Clean
			}
			break
		}
		size := headerSize + padded(h.length)
		if !ok || size > uint64(len(data)) || crc32.Checksum(data[headerSize:size], castagnoli) != h.checksum {
			return c, c.judgeTail(name, salt, data)
		}
		c.Payloads = append(c.Payloads, data[headerSize:][:h.length:h.length])
		data, c.End = data[size:], c.End+int64(size)
	}
	return c, nil
}

func onlyZeros(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

// judgeTail looks at bytes that start with no valid frame.
func (c *Contents) judgeTail(name string, salt Salt, data []byte) error {
	for at := alignment; at < len(data); at += alignment {
		if _, ok := decodeHeader(data[at:], salt, c.End+int64(at)); ok {
			return &blockfile.CorruptError{File: name, Reason: fmt.Sprintf(
				"the record at byte %d fails its checksum, and the log goes on after it", c.End)}
		}
	}
	if len(data) >= headerSize && onlyZeros(data[headerSize:]) {
		wrong := 0
		for i, b := range (header{}).encode(salt, c.End) {
			if data[i] != b {
				wrong++
			}
		}
		if wrong == 1 {
			c.Tail = DamagedMark
		}
	}
	return nil
}

// KeepSynced drops the last frame if nothing shows that it was synced, as a
// writer that is still at work may yet take it back.
func (c *Contents) KeepSynced() {
	if last := len(c.Payloads) - 1; last >= 0 && c.Tail != Clean {
		c.End -= int64(headerSize + padded(uint64(len(c.Payloads[last]))))
		c.Payloads = c.Payloads[:last]
	}
}
