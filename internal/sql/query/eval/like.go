package eval

import (
	"encoding/binary"
	"strings"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/plan"
	"github.com/tpgwire/tpgwire/internal/value"
)

// like returns the operation of LIKE or ILIKE with a constant pattern whose only wildcard
// is %, which is a search for one piece after another. It returns nil for any other call.
func (c *compiler) like(e *plan.Expr) operation {
	name, negated := strings.CutPrefix(e.Call.Name, "!")
	fold := name == "~~*"
	if name != "~~" && !fold || e.Op != plan.Call || e.Args[0].Type != value.Text || e.Args[1].Op != plan.Const {
		return nil
	}
	pattern, ascii := e.Args[1].Value.Text(), true
	if fold {
		pattern, ascii = lowerASCII(pattern, new([]byte))
	}
	pieces := strings.Split(pattern, "%")
	if len(pieces) < 2 || strings.ContainsAny(pattern, `_\`) || !ascii {
		return nil
	}
	var flat, out column.Vector
	var lowered, lent []byte
	return func(args []*column.Vector, n int) *column.Vector {
		texts := &flat
		if lender, ok := args[0].Dict.(column.Lender); ok {
			lent = lender.Lend(flat.ResetBoxed(n), args[0].Words, lent)
		} else {
			texts = args[0].Flat(&flat)
		}
		for i := range out.Reset(column.Int, n) {
			v := texts.Value(i)
			text, plain := v.Text(), true
			if fold {
				text, plain = lowerASCII(text, &lowered)
			}
			switch {
			case v.IsNull():
				out.SetNull(i)
			case plain:
				out.Words[i] = int64(column.Bit(hasPieces(text, pieces) != negated))
			default:
				matches, err := e.Call.Eval(c.env(), []value.Value{v, e.Args[1].Value})
				check(err)
				out.Words[i] = matches.Int()
			}
		}
		return &out
	}
}

func hasPieces(text string, pieces []string) bool {
	text, ok := strings.CutPrefix(text, pieces[0])
	for i := 1; ok && i < len(pieces)-1; i++ {
		_, text, ok = strings.Cut(text, pieces[i])
	}
	return ok && strings.HasSuffix(text, pieces[len(pieces)-1])
}

// lowerASCII returns the text in lower case, in the buffer, if it is all ASCII.
func lowerASCII(text string, buffer *[]byte) (string, bool) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	b := append(append((*buffer)[:0], text...), "\x00\x00\x00\x00\x00\x00\x00"...)
	var all uint64
	for at := 0; at < len(text); at += 8 {
		w := binary.LittleEndian.Uint64(b[at:])
		upper := (w + (0x80-'A')*ones) &^ (w + (0x7f-'Z')*ones) & highs
		binary.LittleEndian.PutUint64(b[at:], w|upper>>2)
		all |= w
	}
	*buffer = b
	return unsafe.String(&b[0], len(text)), all&highs == 0
}
