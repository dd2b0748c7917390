package dict

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// A file is a blockfile whose records are the buckets, each bucket's offset as a
// u64, and the table's slots. The footer is the magic, the version as a u32, and
// the number of keys as a u64.
const (
	magic         = "TERMDICT"
	formatVersion = 1
	footerSize    = len(magic) + 4 + 8
	offsetSize    = 8
)

// CorruptError reports a damaged file. Its field File has the file's name.
type CorruptError = blockfile.CorruptError

// Recover, when deferred, stores in *err the *[CorruptError] that reading a
// dictionary panicked with. Other panics go on.
func Recover(err *error) {
	blockfile.Recovered(recover(), err)
}

// Open maps a file into memory, in a time that hardly depends on its size.
func Open(path string) (*Dict, error) {
	mapping, err := vfs.OS{}.Map(path)
	if err != nil {
		return nil, err
	}
	d, err := Load(path, mapping.Bytes)
	if err != nil {
		return nil, errors.Join(err, mapping.Close())
	}
	d.mapping = mapping
	return d, nil
}

// Load reads a dictionary from data, which must not change while it is in use.
// The name is for errors.
func Load(name string, data []byte) (*Dict, error) {
	blocks, err := blockfile.Load(name, data)
	if err != nil {
		return nil, err
	}
	footer := blocks.Footer()
	if len(footer) < len(magic)+4 || string(footer[:len(magic)]) != magic {
		return nil, blocks.Corrupt("it is not a dictionary")
	}
	if version := binary.LittleEndian.Uint32(footer[len(magic):]); version != formatVersion {
		return nil, fmt.Errorf("file %s has dictionary format %d, and this program reads format %d", name, version, formatVersion)
	}
	if len(footer) != footerSize {
		return nil, blocks.Corrupt("its footer has %d bytes", len(footer))
	}
	d := &Dict{blocks: blocks, len: binary.LittleEndian.Uint64(footer[footerSize-8:])}
	d.table = tableFor(d.len)
	if d.len > blocks.Len() || d.buckets()*offsetSize+d.table.size() > blocks.Len() {
		return nil, blocks.Corrupt("it is too short for %d keys", d.len)
	}
	d.slots = blocks.Len() - d.table.size()
	d.offsets = d.slots - d.buckets()*offsetSize
	return d, nil
}

// Close unmaps a dictionary from Open. It must not be used afterwards.
func (d *Dict) Close() error { return d.mapping.Close() }

// Check verifies every checksum, that the keys ascend, and that each is coded and
// placed where a search expects it.
func (d *Dict) Check() (err error) {
	defer Recover(&err)
	if d.blocks == nil {
		return nil
	}
	if err := d.blocks.Check(); err != nil {
		return err
	}
	var b bucket
	var last, key []byte
	for index := range d.buckets() {
		b.open(d, index)
		for i := range b.len {
			key = b.appendKey(key[:0], i)
			prefix, _ := b.parts(i)
			id := index<<bucketShift + uint64(i)
			if id > 0 && bytes.Compare(last, key) >= 0 || i > 0 && commonPrefix(b.first(), key) != len(prefix) {
				return d.blocks.Corrupt("key %d is out of order or badly coded", id)
			}
			if found, ok := d.Lookup(key); !ok || found != ID(id) {
				return d.blocks.Corrupt("key %d is not in its table", id)
			}
			last, key = key, last
		}
	}
	return nil
}

func (d *Dict) malformed() { panic(d.blocks.Corrupt("a bucket of keys is malformed")) }
