package blockfile

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
)

// sample has records that are tiny, straddle a block and span several.
func sample(t *testing.T) (data []byte, records map[uint64][]byte) {
	random := rand.NewChaCha8([32]byte{1})
	var out bytes.Buffer
	w := NewWriter(&out)
	records = map[uint64][]byte{}
	for _, size := range []int{1, 16000, 382, 1, 500, 40000, 7, bufferSize, 3} {
		record := make([]byte, size)
		_, _ = random.Read(record)
		records[w.Append(record)] = record
	}
	if err := w.Finish([]byte("footer")); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), records
}

func readAll(t *testing.T, data []byte, records map[uint64][]byte) (err error) {
	defer Recover(&err)
	f, err := Load("sample", data)
	if err != nil {
		return err
	}
	for offset, want := range records {
		if got := f.At(offset); !bytes.HasPrefix(got, want) || len(got) < len(want)+slackSize {
			t.Fatalf("the record at %d reads wrongly", offset)
		}
	}
	if string(f.Footer()) != "footer" {
		t.Fatalf("footer = %q", f.Footer())
	}
	return nil
}

func TestDamageIsReportedAndNeverRead(t *testing.T) {
	data, records := sample(t)
	if err := readAll(t, data, records); err != nil {
		t.Fatal(err)
	}
	for at := range data {
		if _, starts := records[uint64(at)]; !starts && at%997 != 0 && at < len(data)-400 {
			continue
		}
		data[at] ^= 0x10
		f, checked := Load("sample", data)
		if checked == nil {
			checked = f.Check()
		}
		for _, err := range []error{checked, readAll(t, data, records)} {
			var corrupt *CorruptError
			if !errors.As(err, &corrupt) || corrupt.File != "sample" {
				t.Fatalf("flipping byte %d gave %v", at, err)
			}
		}
		data[at] ^= 0x10
	}
	for _, length := range []int{0, 5, 100, len(data) - 1} {
		if _, err := Load("sample", data[:length]); err == nil {
			t.Errorf("a file cut to %d bytes loads", length)
		}
	}
}
