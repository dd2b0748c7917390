package value

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// The types that tell of transactions. The ids are held as integers, and the
// snapshots as their text.
var (
	Cid          = define(29, 1012, "cid", "cid", 4, CategoryUser)
	Xid8         = define(5069, 271, "xid8", "xid8", 8, CategoryUser)
	Snapshot     = define(5038, 5039, "pg_snapshot", "pg_snapshot", -1, CategoryUser)
	TxidSnapshot = define(2970, 2949, "txid_snapshot", "txid_snapshot", -1, CategoryUser)
)

func init() {
	Cid.codec, Xid8.codec, Snapshot.codec, TxidSnapshot.codec = &oidCodec, &integerCodec, &snapshotCodec, &snapshotCodec
}

// Visibility is the content of a pg_snapshot: the transactions below Min have
// ended, and so have those below Max that are not Running.
type Visibility struct {
	Min, Max int64
	Running  []int64
}

// NewSnapshot returns a pg_snapshot or a txid_snapshot.
func NewSnapshot(v Visibility) Value {
	running := make([]string, len(v.Running))
	for i, id := range v.Running {
		running[i] = strconv.FormatInt(id, 10)
	}
	return NewText(strconv.FormatInt(v.Min, 10) + ":" + strconv.FormatInt(v.Max, 10) + ":" + strings.Join(running, ","))
}

// Snapshot is the inverse of NewSnapshot.
func (v Value) Snapshot() Visibility { return readVisibility(v.Text()) }

// readVisibility gives the zero value for bad text.
func readVisibility(text string) Visibility {
	parts := strings.Split(text, ":")
	if len(parts) != 3 {
		return Visibility{}
	}
	words := parts[:2]
	if parts[2] != "" {
		words = append(words, strings.Split(parts[2], ",")...)
	}
	ids := make([]int64, len(words))
	for i, word := range words {
		var err error
		if ids[i], err = strconv.ParseInt(word, 10, 64); err != nil {
			return Visibility{}
		}
	}
	return Visibility{ids[0], ids[1], slices.Compact(ids[2:])}
}

func (v Visibility) valid() bool {
	outside := func(id int64) bool { return id < v.Min || id >= v.Max }
	return 0 < v.Min && v.Min <= v.Max && slices.IsSorted(v.Running) && !slices.ContainsFunc(v.Running, outside)
}

var snapshotCodec = codec{
	appendText: stringCodec.appendText,
	parseText: func(s string, t *Type, _ *Format) (Value, error) {
		if v := readVisibility(s); v.valid() {
			return NewSnapshot(v), nil
		}
		return Null, errSyntax(t, s)
	},
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		s := v.Snapshot()
		dst = appendInt32(dst, len(s.Running))
		for _, id := range append([]int64{s.Min, s.Max}, s.Running...) {
			dst = binary.BigEndian.AppendUint64(dst, uint64(id))
		}
		return dst
	},
	parseBinary: func(b []byte, t *Type) (Value, error) {
		if len(b) < 4 || int64(len(b)) != 4+8*(2+int64(binary.BigEndian.Uint32(b))) {
			return Null, errBinary(t)
		}
		var ids []int64
		for word := range slices.Chunk(b[4:], 8) {
			ids = append(ids, signed(word))
		}
		if v := (Visibility{ids[0], ids[1], ids[2:]}); v.valid() {
			return NewSnapshot(v), nil
		}
		return Null, errBinary(t)
	},
}
