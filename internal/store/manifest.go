package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

const (
	manifestMagic = "TPGWIRE\n"
	// manifestFixed is the length of the fields before the record.
	manifestFixed = len(manifestMagic) + 4 + 4*8 + 2*12
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// manifest says which files make up the store.
type manifest struct {
	mainFiles
	version uint32
	// storeID is random, and salts the logs.
	storeID  uint64
	firstLog uint64
	// record applies to main before the logs do.
	record []byte
}

// mainFiles describes a main partition.
type mainFiles struct {
	number     uint64
	statements uint64
	files      [2]fileIdentity // parallel to mainSuffixes
}

// fileIdentity tells a file from another, intact one in its place.
type fileIdentity struct {
	size     uint64
	checksum uint32
}

// identify takes a blockfile's last checksum, which covers all its others.
func identify(data []byte) fileIdentity {
	return fileIdentity{uint64(len(data)), binary.LittleEndian.Uint32(data[len(data)-4:])}
}

func (m *manifest) encode() []byte {
	data := binary.LittleEndian.AppendUint32([]byte(manifestMagic), m.version)
	for _, n := range []uint64{m.storeID, m.firstLog, m.number, m.statements} {
		data = binary.LittleEndian.AppendUint64(data, n)
	}
	for _, file := range m.files {
		data = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(data, file.size), file.checksum)
	}
	data = append(data, m.record...)
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

func decodeManifest(name string, data []byte) (*manifest, error) {
	if len(data) < len(manifestMagic)+8 || string(data[:len(manifestMagic)]) != manifestMagic {
		return nil, &CorruptError{File: name, Reason: "it is not the manifest of a tpgwire store"}
	}
	body := data[:len(data)-4]
	intact := crc32.Checksum(body, castagnoli) == binary.LittleEndian.Uint32(data[len(body):])
	version := binary.LittleEndian.Uint32(data[len(manifestMagic):])
	if version > FormatVersion {
		err := fmt.Errorf("file %s has format version %d, which is newer than this program's %d: upgrade tpgwire to open the store",
			name, version, FormatVersion)
		if !intact {
			err = fmt.Errorf("%w; or the file is damaged, as its checksum does not match", err)
		}
		return nil, err
	}
	if !intact || version == 0 || len(body) < manifestFixed {
		return nil, &CorruptError{File: name, Reason: "its checksum does not match"}
	}
	m := &manifest{version: version, record: body[manifestFixed:]}
	fields := body[len(manifestMagic)+4:]
	for _, n := range []*uint64{&m.storeID, &m.firstLog, &m.number, &m.statements} {
		*n, fields = binary.LittleEndian.Uint64(fields), fields[8:]
	}
	for i := range m.files {
		m.files[i], fields = fileIdentity{binary.LittleEndian.Uint64(fields), binary.LittleEndian.Uint32(fields[8:])}, fields[12:]
	}
	return m, nil
}

// same relies on each new manifest having a new main partition.
func (m *manifest) same(other *manifest) bool {
	return m.mainFiles == other.mainFiles && m.storeID == other.storeID && m.firstLog == other.firstLog
}
