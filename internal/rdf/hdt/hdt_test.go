package hdt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// parts is the content of a small file. build adds valid checksums to whatever
// it holds, so that fuzzing gets past them.
type parts struct {
	order string
	// sections has the four lists of strings, which are cut at '|' and ','.
	sections string
	// triples has the two bitmaps and the two sequences, a byte each number.
	lastY, lastZ, y, z []byte
}

func appendNumber(b []byte, n int) []byte {
	for ; n > 0x7F; n >>= 7 {
		b = append(b, byte(n&0x7F))
	}
	return append(b, byte(n)|0x80)
}

func appendArray(b, preamble, data []byte) []byte {
	b = append(append(append(b, preamble...), crc8(preamble)), data...)
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(data, castagnoli))
}

func appendControl(b []byte, kind byte, format, properties string) []byte {
	record := fmt.Appendf(nil, "$HDT%c%s%s>\x00%s\x00", kind, namespace, format, properties)
	return binary.LittleEndian.AppendUint16(append(b, record...), crc16(record))
}

func appendSection(b []byte, list string) []byte {
	var text, blocks []byte
	terms := strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
	for i, term := range terms {
		shared := 0
		if i%2 == 0 {
			blocks = append(blocks, byte(len(text)))
		} else {
			for shared < min(len(term), len(terms[i-1])) && term[shared] == terms[i-1][shared] {
				shared++
			}
			text = appendNumber(text, shared)
		}
		text = append(append(text, term[shared:]...), 0)
	}
	preamble := appendNumber(appendNumber(appendNumber([]byte{2}, len(terms)), len(text)), 2)
	b = appendArray(append(append(b, preamble...), crc8(preamble)), appendNumber([]byte{1, 8}, len(blocks)), blocks)
	return binary.LittleEndian.AppendUint32(append(b, text...), crc32.Checksum(text, castagnoli))
}

func (p parts) build() []byte {
	b := appendControl(appendControl(nil, 1, "HDTv1", ""), 2, "", "length=0;")
	b = appendControl(b, 3, "dictionaryFour", "mapping=1;")
	for list := range strings.SplitSeq(p.sections, "|") {
		b = appendSection(b, list)
	}
	b = appendControl(b, 4, "triplesBitmap", "order="+p.order+";")
	for _, bits := range [][]byte{p.lastY, p.lastZ} {
		b = appendArray(b, appendNumber([]byte{1}, 8*len(bits)), bits)
	}
	for _, numbers := range [][]byte{p.y, p.z} {
		b = appendArray(b, appendNumber([]byte{1, 8}, len(numbers)), numbers)
	}
	return b
}

var sample = parts{
	order:    "1",
	sections: `_:b|a:s|a:p,a:q|"a "b""@en,"a"^^<a:t>,a:o`,
	lastY:    []byte{0b101}, lastZ: []byte{0b1110}, y: []byte{1, 1, 2}, z: []byte{2, 3, 1, 4},
}

func read(data []byte, lenient bool) (lines []string, err error) {
	config := &parse.Config{
		Name: "f", Scope: "s", MaxTermBytes: 1 << 20, Lenient: lenient,
		Problem: func(p parse.Problem) { lines = append(lines, p.String()) },
	}
	sink := func(batch []parse.Quad) error {
		for _, q := range batch {
			lines = append(lines, fmt.Sprint(rdf.DecodeKey(string(q[0])), rdf.DecodeKey(string(q[1])), rdf.DecodeKey(string(q[2]))))
		}
		return nil
	}
	err = parse.Collect([]parse.Sink{sink}, func(out *parse.Output) error { return Parse(bytes.NewReader(data), config, out) })
	return lines, err
}

func TestParse(t *testing.T) {
	with := func(change func(*parts)) []byte {
		p := sample
		change(&p)
		return p.build()
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{sample.build(), `_:s_b <a:p> "a \"b\""@en; _:s_b <a:p> "a"^^<a:t>; <a:s> <a:p> _:s_b; <a:s> <a:q> <a:o>`},
		{with(func(p *parts) { p.order, p.z = "6", []byte{1, 2, 1, 2} }),
			`_:s_b <a:p> _:s_b; <a:s> <a:p> _:s_b; _:s_b <a:p> "a \"b\""@en; <a:s> <a:q> "a \"b\""@en`},
		{parts{order: "1", sections: "|||"}.build(), ""},
		{with(func(p *parts) { p.sections = `_:b|"x"|a:p,a:q|a:b c,rel,a:o` }),
			`f: triple 1: in "a:b c": an IRI cannot hold a space; --lenient writes it as %20 (repaired); ` +
				"f: triple 2: " + parse.NoBase("rel") + " (skipped); f: triple 3: `\"x\"` cannot be a subject (skipped); " +
				"f: triple 4: `\"x\"` cannot be a subject (skipped); _:s_b <a:p> <a:b%20c>"},
		{with(func(p *parts) { p.z = []byte{2, 3, 1, 5} }), "f: triple 4: the dictionary has no object 5; the file is damaged"},
		{with(func(p *parts) { p.y = p.y[:2] }), "f: triple 4: it has no parent in the index; the file is damaged"},
		{append(sample.build(), 0), fmt.Sprintf("f: byte %d, in the HDT triples: more data follows the end of the triples", len(sample.build()))},
	} {
		lines, err := read(c.data, true)
		if err != nil {
			lines = []string{err.Error()}
		}
		if got := strings.Join(lines, "; "); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func FuzzHDT(f *testing.F) {
	f.Add(sample.order, sample.sections, sample.lastY, sample.lastZ, sample.y, sample.z, uint16(0), []byte{})
	f.Add(sample.order, sample.sections, sample.lastY, sample.lastZ, sample.y, sample.z, uint16(160), []byte{0xFF})
	f.Fuzz(func(t *testing.T, order, sections string, lastY, lastZ, y, z []byte, at uint16, damage []byte) {
		data := parts{order, sections, lastY, lastZ, y, z}.build()
		copy(data[int(at)%len(data):], damage)
		lines, err := read(data, false)
		if _, ok := errors.AsType[*parse.Error](err); err != nil && !ok {
			t.Fatalf("unexplained error: %v", err)
		}
		if err == nil && len(damage) == 0 && len(lines) != len(z) {
			t.Fatalf("got %d triples of %d", len(lines), len(z))
		}
	})
}
