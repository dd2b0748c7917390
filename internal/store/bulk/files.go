package bulk

import (
	"cmp"
	"context"
	"errors"
	"hash/crc32"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/vfs"
)

// syncEvery bounds the unsynced bytes of a lasting file. On a journalling file
// system, a commit's sync may have to wait for them all.
const syncEvery = 4 << 20

// output writes a new file from front to back.
type output struct {
	vfs.File
	fs           vfs.FS
	name         string
	temporary    bool
	size, synced int64
	// syncing runs one sync at a time, beside the writes that follow it.
	syncing errgroup.Group
}

func (c *Config) create(name string) (*output, error) {
	file, err := c.FS.Create(name)
	if err != nil {
		return nil, err
	}
	return &output{File: file, fs: c.FS, name: name}, nil
}

func (c *Config) createTemp() (*output, error) {
	out, err := c.create(c.TempName())
	if err == nil {
		out.temporary = true
	}
	return out, err
}

func (o *output) Write(p []byte) (int, error) {
	n, err := o.WriteAt(p, o.size)
	if o.size += int64(n); err == nil && !o.temporary && o.size-o.synced >= syncEvery {
		o.synced, err = o.size, o.syncing.Wait()
		o.syncing.Go(o.Sync)
	}
	return n, err
}

// Close removes a temporary file.
func (o *output) Close() error {
	if o.temporary {
		return errors.Join(o.File.Close(), o.fs.Remove(o.name))
	}
	return o.File.Close()
}

// writeFile creates a file, fills it and syncs it.
func (c *Config) writeFile(name string, fill func(*output) error) (err error) {
	out, err := c.create(name)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	if err := cmp.Or(fill(out), out.syncing.Wait()); err != nil {
		return err
	}
	return out.Sync()
}

const spoolBuffer = 64 << 10

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// spool is bytes that are written once and then read at random. If it spills,
// they go to a temporary file and are mapped back, which takes none of the budget.
type spool struct {
	// data takes what is appended. After finish it is the whole content.
	data     []byte
	out      *output
	checksum uint32
	mapping  vfs.Mapping
	err      error
}

func (c *Config) newSpool(spill bool, size int) *spool {
	if !spill {
		return &spool{data: make([]byte, 0, size)}
	}
	s := &spool{}
	s.out, s.err = c.createTemp()
	return s
}

// appended must be called after appending to data.
func (s *spool) appended() {
	if len(s.data) >= spoolBuffer && (s.out != nil || s.err != nil) {
		s.flush()
	}
}

func (s *spool) flush() {
	if s.err == nil {
		s.checksum = crc32.Update(s.checksum, castagnoli, s.data)
		_, s.err = s.out.Write(s.data)
	}
	s.data = s.data[:0]
}

func (s *spool) finish() error {
	if s.out == nil {
		return s.err
	}
	s.flush()
	s.err = errors.Join(s.err, s.out.File.Close())
	if s.out.File = nil; s.err != nil {
		return s.err
	}
	if s.mapping, s.err = s.out.fs.Map(s.out.name); s.err != nil {
		return s.err
	}
	if s.data = s.mapping.Bytes; crc32.Checksum(s.data, castagnoli) != s.checksum {
		s.err = &blockfile.CorruptError{File: s.out.name, Reason: "it does not hold what was just written"}
	}
	return s.err
}

// discard frees the spool. A file that stays behind is removed when the store is
// next opened.
func (s *spool) discard() {
	if s == nil {
		return
	}
	if s.out != nil {
		if s.out.File != nil {
			_ = s.out.File.Close()
		}
		_ = s.mapping.Close()
		_ = s.out.fs.Remove(s.out.name)
	}
	*s = spool{}
}

// Copy writes and syncs a lasting file, at a pace that lets commits through.
func (c *Config) Copy(ctx context.Context, name string, data []byte) error {
	return c.writeFile(name, func(out *output) error {
		for chunk := range slices.Chunk(data, syncEvery) {
			if _, err := out.Write(chunk); err != nil || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
		}
		return nil
	})
}
