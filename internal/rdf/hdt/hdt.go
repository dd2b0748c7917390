// Package hdt imports files in Header-Dictionary-Triples format, with the
// four-section dictionary and bitmap triples. It holds the file in memory, and
// verifies every checksum before it gives out a statement.
package hdt

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

const namespace = "<http://purl.org/HDT/hdt#"

// orders gives, for each value of the "order" property, the position in a
// statement of each level of the triples.
var orders = map[string][3]int{
	"1": {0, 1, 2}, "2": {0, 2, 1}, "3": {1, 0, 2}, "4": {1, 2, 0}, "5": {2, 0, 1}, "6": {2, 1, 0},
}

// file holds the triples as a tree of three levels, x, y and z. The ids of x are
// implied. A set bit marks the last of the children of one parent.
type file struct {
	roles              [3]*role
	order              [3]int
	lastY, lastZ, y, z sequence
}

// Parse reads an HDT file.
func Parse(r io.Reader, config *parse.Config, out *parse.Output) error {
	d := &decoder{r: bufio.NewReader(r), name: config.Name}
	var f file
	d.header()
	f.readDictionary(d)
	f.readTriples(d)
	if d.err != nil {
		return d.err
	}
	return f.emit(config, out)
}

func (d *decoder) expectFormat(format, want string) {
	if format != namespace+want+">" {
		d.fail("the format %.100q is not supported, only hdt:%s", format, want)
	}
}

// header skips the file's description of itself, which is not part of the graph.
func (d *decoder) header() {
	format, _ := d.control("header", 1)
	d.expectFormat(format, "HDTv1")
	_, properties := d.control("header", 2)
	length, err := strconv.ParseUint(properties["length"], 10, 63)
	if err != nil {
		d.fail("its length is missing")
	}
	d.copy(io.Discard, length)
}

func (f *file) readDictionary(d *decoder) {
	format, properties := d.control("dictionary", 3)
	d.expectFormat(format, "dictionaryFour")
	if properties["mapping"] == "0" {
		d.fail("mapping 0 is not supported")
	}
	shared := d.section()
	f.roles = [3]*role{
		{name: "subject", shared: shared, own: d.section(), allowed: [...]bool{rdf.Blank: true, rdf.IRI: true, rdf.Literal: false}},
		{name: "predicate", shared: &section{}, own: d.section(), allowed: [...]bool{rdf.IRI: true, rdf.Literal: false}},
		{name: "object", shared: shared, own: d.section(), allowed: [...]bool{rdf.Blank: true, rdf.IRI: true, rdf.Literal: true}},
	}
}

func (f *file) readTriples(d *decoder) {
	format, properties := d.control("triples", 4)
	d.expectFormat(format, "triplesBitmap")
	var known bool
	if f.order, known = orders[properties["order"]]; !known {
		d.fail("the order %.20q is not supported", properties["order"])
	}
	f.lastY, f.lastZ, f.y, f.z = d.bitmap(), d.bitmap(), d.sequence(), d.sequence()
	if f.lastY.length < f.y.length || f.lastZ.length < f.z.length {
		d.fail("the bitmaps are shorter than the lists that they describe")
	}
	if d.err != nil {
		return
	}
	if _, err := d.r.ReadByte(); err == nil {
		d.fail("more data follows the end of the triples")
	} else if err != io.EOF {
		d.err = err
	}
}

func (f *file) emit(config *parse.Config, out *parse.Output) error {
	x, y := uint64(1), uint64(0)
	for z := range f.z.length {
		if y == f.y.length {
			return tripleError(config, z, "it has no parent in the index; the file is damaged")
		}
		var ids [3]uint64
		ids[f.order[0]], ids[f.order[1]], ids[f.order[2]] = x, f.y.at(y), f.z.at(z)
		if err := f.emitTriple(config, out, z, ids); err != nil {
			return err
		}
		if f.lastZ.at(z) == 1 {
			x += f.lastY.at(y)
			y++
		}
	}
	if y+1 < f.y.length {
		return tripleError(config, f.z.length, "it is missing from the index; the file is damaged")
	}
	return nil
}

func (f *file) emitTriple(config *parse.Config, out *parse.Output, number uint64, ids [3]uint64) error {
	var keys [3][]byte
	var repaired string
	for i, role := range f.roles {
		t := role.term(config, ids[i])
		switch {
		case t == nil:
			return tripleError(config, number, fmt.Sprintf("the dictionary has no %s %d; the file is damaged", role.name, ids[i]))
		case len(t.key) == 0:
			return config.Skip(tripleError(config, number, t.fault))
		case repaired == "":
			repaired = t.fault
		}
		keys[i] = t.key
	}
	if repaired != "" {
		if err := config.Repair(tripleError(config, number, repaired)); err != nil {
			return err
		}
	}
	return out.Add(keys[0], keys[1], keys[2], config.Graph)
}

func tripleError(config *parse.Config, index uint64, cause string) *parse.Error {
	return &parse.Error{File: config.Name, Cause: fmt.Sprintf("triple %d: %s", index+1, cause)}
}
