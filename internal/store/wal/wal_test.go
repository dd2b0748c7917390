package wal

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

const salt = 7

var payloads = [][]byte{[]byte("a"), bytes.Repeat([]byte("b"), alignment), bytes.Repeat([]byte{0}, 70), []byte("last")}

// write returns a log, and the offset after each frame.
func write(t testing.TB, payloads [][]byte) (data []byte, ends []int64) {
	file, _ := vfs.NewMemory().Create("log")
	w := NewWriter(file, salt, Contents{})
	for _, p := range payloads {
		if err := w.Append([][]byte{p[:1], p[1:]}); err != nil {
			t.Fatal(err)
		}
		ends = append(ends, w.Size())
	}
	if err := w.Seal(); err != nil {
		t.Fatal(err)
	}
	data, _ = vfs.ReadFrom(file, 0)
	return data, ends
}

func TestEveryTruncationKeepsTheWholeFrames(t *testing.T) {
	data, ends := write(t, payloads)
	for size := range len(data) + 1 {
		whole, _ := slices.BinarySearch(ends, int64(size)+1)
		c, err := Parse("log", salt, 0, data[:size])
		if err != nil || !slices.EqualFunc(c.Payloads, payloads[:whole], bytes.Equal) || (c.Tail == Clean) != (size == 0 || size == len(data)) {
			t.Fatalf("%d bytes gave %+v, %v; want %d payloads", size, c, err, whole)
		}
	}
}

func TestEveryFlippedByteIsDamage(t *testing.T) {
	data, ends := write(t, payloads)
	for at := range data {
		data[at] ^= 0x04
		c, err := Parse("log", salt, 0, data)
		if int64(at) >= ends[len(ends)-1] {
			if err != nil || c.Tail != DamagedMark || len(c.Payloads) != len(payloads) {
				t.Fatalf("byte %d of the end mark gave %+v, %v", at, c, err)
			}
		} else if damage, ok := errors.AsType[*blockfile.CorruptError](err); !ok || damage.File != "log" {
			t.Fatalf("byte %d gave %v", at, err)
		}
		data[at] ^= 0x04
	}
}

func TestPayloadThatHoldsALogIsNotMistakenForOne(t *testing.T) {
	inner, _ := write(t, payloads)
	data, ends := write(t, [][]byte{[]byte("first"), inner})
	torn := data[:ends[1]]
	clear(torn[ends[0]:][:headerSize])
	if c, err := Parse("log", salt, 0, torn); err != nil || len(c.Payloads) != 1 || c.Tail != Torn {
		t.Fatalf("got %+v, %v", c, err)
	}
}

func TestKeepSynced(t *testing.T) {
	data, ends := write(t, payloads)
	for size, want := range map[int]int{len(data): 4, int(ends[3]): 3} {
		c, _ := Parse("log", salt, ends[0], data[ends[0]:size])
		if c.KeepSynced(); len(c.Payloads) != want-1 || c.End != ends[want-1] {
			t.Errorf("%d bytes gave %+v", size, c)
		}
	}
}

func FuzzParse(f *testing.F) {
	data, _ := write(f, payloads)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := Parse("log", salt, 0, data)
		if err != nil {
			return
		}
		// Whatever was accepted can be continued.
		file, _ := vfs.NewMemory().Create("log")
		_, _ = file.WriteAt(data, 0)
		if err := NewWriter(file, salt, c).Append([][]byte{[]byte("more")}); err != nil {
			t.Fatal(err)
		}
		longer, _ := vfs.ReadFrom(file, 0)
		again, err := Parse("log", salt, 0, longer)
		if want := append(c.Payloads, []byte("more")); err != nil || again.Tail != Clean || fmt.Sprint(again.Payloads) != fmt.Sprint(want) {
			t.Fatalf("got %+v, %v; want %v", again, err, want)
		}
	})
}
