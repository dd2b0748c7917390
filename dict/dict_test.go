package dict

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"
	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

func encode(keys []string) []byte {
	var file bytes.Buffer
	w := NewWriter(&file)
	for i, key := range keys {
		if id, err := w.Add([]byte(key)); err != nil || id != ID(i) {
			panic(fmt.Sprintf("key %d got the id %d: %v", i, id, err))
		}
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func build(keys []string) *Dict {
	d, err := Load("test", encode(keys))
	if err != nil {
		panic(err)
	}
	return d
}

// randomKey draws keys that often share prefixes and are prefixes of each other,
// with lengths on both sides of each width of a bucket's numbers.
var randomKey = rapid.Custom(func(t *rapid.T) string {
	stem := strings.Repeat("a", rapid.SampledFrom([]int{0, 0, 0, 1, 7, 8, 9, 40, 254, 300}).Draw(t, "stem"))
	return stem + string(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 'a', 'b', 0xFF}), 0, 6).Draw(t, "tail"))
})

func TestAgainstSortedSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		keys := rapid.SliceOfN(randomKey, rapid.SampledFrom([]int{0, 30, 150}).Draw(t, "least"), 200).Draw(t, "keys")
		keys = slices.Compact(slices.Sorted(slices.Values(keys)))
		d := build(keys)
		if err := d.Check(); err != nil || d.Len() != uint64(len(keys)) {
			t.Fatalf("%d keys: %v", d.Len(), err)
		}
		for i, key := range keys {
			d.Prefetch([]ID{ID(i), ID(len(keys)), 1<<64 - 1})
			if got := d.AppendKey([]byte("x"), ID(i)); string(got) != "x"+key {
				t.Fatalf("key %d is %q, want %q", i, got[1:], key)
			}
		}
		for _, key := range append(rapid.SliceOfN(randomKey, 30, 30).Draw(t, "probes"), keys...) {
			want, wantFound := slices.BinarySearch(keys, key)
			if id, found := d.Seek([]byte(key)); id != ID(want) || found != wantFound {
				t.Fatalf("Seek(%q) = %d, %v; want %d, %v", key, id, found, want, wantFound)
			}
			if id, found := d.Lookup([]byte(key)); found != wantFound || found && id != ID(want) {
				t.Fatalf("Lookup(%q) = %d, %v; want %d, %v", key, id, found, want, wantFound)
			}
		}
		from, to := rapid.IntRange(0, len(keys)).Draw(t, "from"), rapid.IntRange(0, len(keys)+3).Draw(t, "to")
		next := from
		for id, key := range d.Range(ID(from), ID(to)) {
			if id != ID(next) || string(key) != keys[next] {
				t.Fatalf("Range gave %d %q, want %d %q", id, key, next, keys[next])
			}
			next++
		}
		if want := max(from, min(to, len(keys))); next != want {
			t.Fatalf("Range ended at %d, want %d", next, want)
		}
	})
}

func TestLongKeys(t *testing.T) {
	long := strings.Repeat("k", 1<<17)
	keys := []string{long, long + "a", long + "b" + long, "z"}
	d := build(keys)
	for i, key := range keys {
		if id, found := d.Seek([]byte(key)); id != ID(i) || !found || string(d.AppendKey(nil, id)) != key {
			t.Errorf("key %d was found as %d, %v", i, id, found)
		}
	}
}

func TestKeysThatCollide(t *testing.T) {
	const n = 4 * maxProbes
	var keys []string
	for i := 0; len(keys) <= n; i++ {
		key := fmt.Sprintf("%06d", i)
		if home, _ := tableFor(n).place(xxhash.Sum64String(key)); home == n {
			keys = append(keys, key)
		}
	}
	d := build(keys[:n])
	for i, key := range keys {
		if id, found := d.Lookup([]byte(key)); found != (i < n) || found && id != ID(i) {
			t.Errorf("key %d was found as %d, %v", i, id, found)
		}
	}
}

func TestWriterRefusesDisorder(t *testing.T) {
	for _, second := range []string{"b", "a", ""} {
		w := NewWriter(&bytes.Buffer{})
		if _, err := w.Add([]byte("b")); err != nil {
			t.Fatal(err)
		}
		if _, err := w.Add([]byte(second)); err == nil {
			t.Errorf("%q was taken after b", second)
		}
	}
}

func numberedKeys(n int) []string {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = fmt.Sprintf("http://example.org/people/User%d", i)
	}
	slices.Sort(keys)
	return keys
}

// readAll uses every kind of read.
func readAll(data []byte) (keys []string, err error) {
	defer Recover(&err)
	d, err := Load("test", data)
	if err != nil {
		return nil, err
	}
	for id, key := range d.Range(0, ID(d.Len())) {
		d.Seek(key)
		d.Lookup(key)
		keys = append(keys, string(d.AppendKey(nil, id)))
	}
	return keys, d.Check()
}

func TestEveryFlippedByteIsFound(t *testing.T) {
	data := encode(numberedKeys(100))
	for at := range data {
		data[at] ^= 0x10
		_, err := readAll(data)
		if damage, ok := errors.AsType[*CorruptError](err); !ok || damage.File != "test" {
			t.Fatalf("byte %d: %v", at, err)
		}
		data[at] ^= 0x10
	}
}

// frame gives any bytes valid checksums.
func frame(records, footer []byte) []byte {
	var file bytes.Buffer
	w := blockfile.NewWriter(&file)
	w.Append(records)
	if err := w.Finish(footer); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func TestNewerVersionIsRefused(t *testing.T) {
	_, err := Load("test", frame(nil, binary.LittleEndian.AppendUint32([]byte(magic), formatVersion+1)))
	if err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Fatal(err)
	}
}

func FuzzRead(f *testing.F) {
	for _, n := range []int{0, 1, 40} {
		data := encode(numberedKeys(n))
		blocks, _ := blockfile.Load("seed", data)
		f.Add(data[:blocks.Len()], blocks.Footer())
	}
	f.Fuzz(func(t *testing.T, records, footer []byte) {
		data := frame(records, footer)
		keys, err := readAll(data)
		if err != nil {
			return
		}
		d, _ := Load("test", data)
		for i, key := range keys {
			if id, found := d.Seek([]byte(key)); id != ID(i) || !found {
				t.Fatalf("a dictionary passed Check, but key %d is found as %d, %v", i, id, found)
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	keys := numberedKeys(1 << 20)
	d := build(keys)
	var key []byte
	b.Run("AppendKey", func(b *testing.B) {
		for b.Loop() {
			key = d.AppendKey(key[:0], ID(rand.IntN(len(keys))))
		}
	})
	for name, find := range map[string]func([]byte) (ID, bool){"Seek": d.Seek, "Lookup": d.Lookup} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				key = append(key[:0], keys[rand.IntN(len(keys))]...)
				find(key)
			}
		})
	}
}
