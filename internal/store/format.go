package store

import (
	"context"
	"strconv"
)

// The versions of the format. A store has the lowest that its content has needed, so that
// older programs open it for as long as they would read it right.
const (
	firstFormat = 1
	// TablesFormat has metadata that binds every writer.
	TablesFormat = 2
	// FormatVersion is the newest that this program writes and reads.
	FormatVersion = TablesFormat
)

// formatKey has, in the metadata, any version but the first.
const formatKey = "format"

func (s *state) format() uint32 {
	text, _ := s.meta.get(formatKey)
	if text == "" {
		return firstFormat
	}
	version, _ := strconv.ParseUint(text, 10, 32) // only RequireFormat writes it
	return uint32(version)
}

// RequireFormat raises the store's version for good, if the transaction commits.
func (tx *Tx) RequireFormat(ctx context.Context, version uint32) error {
	snap, err := tx.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	if snap.format() >= version {
		return nil
	}
	return tx.SetMeta(ctx, formatKey, strconv.Itoa(int(version)))
}

// raiseFormat must come before the commit that needs the version.
func (f *folder) raiseFormat(version uint32) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.manifest.version >= version {
		return nil
	}
	raised := *f.manifest
	raised.version = version
	return f.writeManifestLocked(&raised)
}
