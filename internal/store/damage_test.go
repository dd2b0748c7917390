package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// image is the files of a store in the folder "db".
type image map[string][]byte

// sampleImage has a main partition, a record in its manifest, and a log of three commits.
func sampleImage(t testing.TB) (image, dataset) {
	disk := vfs.NewMemory()
	s := openStore(t, "db", Options{FS: disk})
	quads := append(numbered(0, 12), inGraph(iri("g"), numbered(6, 12))...)
	check(t, update(t, s, func(tx *Tx) error {
		must(tx.Load(t.Context(), sourceOf(quads), LoadOptions{}))
		return tx.SetMeta(t.Context(), "view", "text")
	}))
	want := datasetOf(quads...)
	want.meta["view"] = "text"
	for i := range 3 {
		check(t, insert(t, s, numbered(100+i, 1)))
		want.insert(numbered(100+i, 1))
	}
	check(t, s.Close())
	files := image{}
	for _, name := range must(disk.List("db")) {
		path := filepath.Join("db", name)
		files[path] = must(vfs.ReadFile(disk, path))
	}
	return files, want
}

func (im image) find(suffix string) string {
	for name := range im {
		if strings.HasSuffix(name, suffix) {
			return name
		}
	}
	panic("no file ends in " + suffix)
}

// with returns a file system on which one file has other content, or is missing if that is nil.
func (im image) with(changed string, content []byte) vfs.FS {
	disk := vfs.NewMemory()
	for name, data := range im {
		if name == changed {
			data = content
		}
		if name != changed || content != nil {
			_ = vfs.WriteFile(disk, name, data, false)
		}
	}
	return disk
}

func TestEveryFlippedByteNamesItsFile(t *testing.T) {
	files, want := sampleImage(t)
	if len(files) != 4 {
		t.Fatalf("the store has %d files", len(files))
	}
	for name, data := range files {
		for at := range data {
			damaged := slices.Clone(data)
			damaged[at] ^= 1 << (at % 8)
			named := func(err error) bool { return err != nil && strings.Contains(err.Error(), name) }
			s, err := Open("db", Options{FS: files.with(name, damaged), ReadOnly: true})
			if err != nil {
				if !named(err) {
					t.Fatalf("%s, byte %d: opening gave %v", name, at, err)
				}
				continue
			}
			snapshot := must(s.Snapshot())
			if got, err := contents(snapshot); !named(err) && (err != nil || !got.equal(want)) {
				t.Fatalf("%s, byte %d: reading gave %v\n%s", name, at, err, got.diff(want))
			}
			snapshot.Release()
			if err := s.Check(t.Context()); !named(err) {
				t.Fatalf("%s, byte %d: Check gave %v", name, at, err)
			}
			check(t, s.Close())
		}
	}
}

// Opening a large store reads little, so the damage is met by whatever uses it.
func TestDamageIsNeverCopied(t *testing.T) {
	for _, file := range []int{dictionaryFile, indexFile} {
		disk := vfs.NewMemory()
		s := openStore(t, "db", Options{FS: disk})
		check(t, load(t, s, numbered(0, 12000)))
		name := s.current.Load().main.path(file)
		check(t, s.Close())
		data := must(disk.Map(name)).Bytes
		data[len(data)/8] ^= 0x40

		s = openStore(t, "db", Options{FS: disk})
		check(t, update(t, s, func(tx *Tx) error { return tx.SetMeta(t.Context(), "a", "b") }))
		for what, err := range map[string]error{
			"Check":   s.Check(t.Context()),
			"Compact": s.Compact(t.Context()),
			"Backup":  s.Backup(t.Context(), "copy"),
			"Load":    load(t, s, numbered(20000, 1000)),
			"Delete":  update(t, s, func(tx *Tx) error { _, err := tx.Delete(t.Context(), numbered(0, 12000)); return err }),
		} {
			if damage, ok := errors.AsType[*CorruptError](err); !ok || damage.File != name {
				t.Errorf("%s with damage in %s gave %v", what, name, err)
			}
		}
		if names := must(disk.List("copy")); len(names) > 0 {
			t.Errorf("the failed backup left %q", names)
		}
	}
}

func TestDamageAfterFirstUseIsNotMerged(t *testing.T) {
	s := memoryStore(t, Options{})
	check(t, errors.Join(load(t, s, numbered(0, 10)), insert(t, s, numbered(10, 1))))
	read(t, s)
	main := s.current.Load().main
	data := main.mappings[dictionaryFile].Bytes
	data[bytes.Index(data, []byte("example"))] = 'E'
	if damage, ok := errors.AsType[*CorruptError](s.Compact(t.Context())); !ok || damage.File != main.path(dictionaryFile) {
		t.Fatalf("the merge gave %v", damage)
	}
}

func TestTornLogTailIsDropped(t *testing.T) {
	files, all := sampleImage(t)
	name := files.find(logSuffix)
	kept := 0
	for size := range len(files[name]) + 1 {
		for _, rest := range [][]byte{{}, make([]byte, 100), bytes.Repeat([]byte("junk"), 25)} {
			options := Options{FS: files.with(name, slices.Concat([]byte{0}, files[name][:size], rest)[1:])}
			s := openStore(t, "db", options)
			got := read(t, s)
			survived := 3 - (len(all.quads) - len(got.quads))
			want := all.clone()
			want.delete(numbered(100+survived, 3))
			if expect(t, s, want); survived < kept {
				t.Fatalf("%d commits survive in %d bytes, and %d in fewer", survived, size, kept)
			}
			if len(rest) == 0 {
				kept = survived
			}
			check(t, insert(t, s, numbered(200, 1)))
			want.insert(numbered(200, 1))
			check(t, s.Close())
			expect(t, openStore(t, "db", options), want)
		}
	}
	if kept != 3 {
		t.Fatalf("%d commits are in the whole log", kept)
	}
}

func TestMissingOrForeignFileIsNamed(t *testing.T) {
	files, _ := sampleImage(t)
	other := memoryStore(t, Options{})
	check(t, load(t, other, numbered(0, 3)))
	cases := map[string][]byte{files.find(".index"): other.current.Load().main.mappings[indexFile].Bytes}
	for name := range files {
		for _, content := range [][]byte{nil, cases[name]} {
			disk := files.with(name, content)
			before := must(disk.List("db"))
			if _, err := Open("db", Options{FS: disk}); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("without %s: %v", name, err)
			}
			if after := must(disk.List("db")); !slices.Equal(after, before) {
				t.Errorf("without %s, opening changed %q to %q", name, before, after)
			}
		}
	}
}

func TestLogThatBreaksOffBeforeALaterOneIsDamaged(t *testing.T) {
	disk := vfs.NewMemory()
	s := openStore(t, "db", Options{FS: disk})
	check(t, insert(t, s, numbered(0, 1)))
	must(s.journal.rotate())
	check(t, errors.Join(insert(t, s, numbered(1, 1)), s.Close()))
	name := s.folder.logPath(firstLogNumber)
	file := must(disk.Edit(name))
	for size := must(file.Size()) - 1; size >= 0; size-- {
		check(t, file.Truncate(size))
		if _, err := Open("db", Options{FS: disk}); err == nil || !strings.Contains(err.Error(), name) {
			t.Fatalf("with %d bytes: %v", size, err)
		}
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	files, _ := sampleImage(t)
	name := files.find(manifestName)
	newer := binary.LittleEndian.AppendUint32([]byte(manifestMagic), FormatVersion+1)
	newer = binary.LittleEndian.AppendUint32(newer, crc32.Checksum(newer, castagnoli))
	_, err := Open("db", Options{FS: files.with(name, newer)})
	if err == nil || !strings.Contains(err.Error(), fmt.Sprintf("version %d, which is newer", FormatVersion+1)) || strings.Contains(err.Error(), "damaged") {
		t.Fatal(err)
	}
}

// FuzzOpen changes one file at a time, and gives it valid checksums, which chance never would.
func FuzzOpen(f *testing.F) {
	inserts, _ := encodeQuads(opInsert, numbered(10, 4))
	deletes, _ := encodeQuads(opDelete, numbered(0, 2))
	files, _ := sampleImage(f)
	original := must(decodeManifest("", files[files.find(manifestName)]))
	var w recordWriter
	w.op(opPrefix, "ex", "http://example.org/")
	w.op(opClearGraph, iri("g").Key())
	w.op(opDeleteMeta, "view")
	f.Add(uint8(len(mainSuffixes)), slices.Concat(w.data, original.record, inserts, deletes))
	var frames [len(mainSuffixes)]*blockfile.File
	for i, suffix := range mainSuffixes {
		data := files[files.find(suffix)]
		frames[i] = must(blockfile.Load("", data))
		f.Add(uint8(i), data[:frames[i].Len()])
	}
	f.Fuzz(func(t *testing.T, file uint8, data []byte) {
		m, disk := *original, files.with("", nil)
		if int(file) < len(frames) {
			var out bytes.Buffer
			blocks := blockfile.NewWriter(&out)
			blocks.Append(data)
			check(t, errors.Join(blocks.Finish(frames[file].Footer()), vfs.WriteFile(disk, files.find(mainSuffixes[file]), out.Bytes(), false)))
			m.files[file] = identify(out.Bytes())
		} else {
			m.record = data
		}
		// Replaying a log reads main before Check could.
		check(t, vfs.WriteFile(disk, files.find(logSuffix), nil, false))
		check(t, vfs.WriteFile(disk, files.find(manifestName), m.encode(), false))
		_, _ = decodeManifest("", data)
		s, err := Open("db", Options{FS: disk})
		if err != nil {
			return
		}
		defer s.Close()
		if s.Check(t.Context()) != nil {
			return
		}
		// A store that passes must work.
		want := read(t, s)
		added := []rdf.Quad{{Subject: iri("new"), Predicate: iri("p0"), Object: iri("s0")}}
		want.insert(added)
		check(t, errors.Join(insert(t, s, added), s.Compact(t.Context()), s.Check(t.Context())))
		expect(t, s, want)
	})
}
