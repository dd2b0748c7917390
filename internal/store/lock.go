package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/vfs"
)

// The owner's description has a file of its own, because Windows lets nobody read
// a locked one. It is only ever shown to people.

var thisProcess = sync.OnceValue(func() string {
	description := fmt.Sprintf("process %d", os.Getpid())
	if len(os.Args) > 0 {
		description += " (" + filepath.Base(os.Args[0]) + ")"
	}
	if host, err := os.Hostname(); err == nil {
		description += " on " + host
	}
	return description
})

func (f *folder) lock() (io.Closer, error) {
	lock, err := f.options.FS.Lock(f.path(lockName))
	if errors.Is(err, vfs.ErrLocked) {
		text, _ := vfs.ReadFile(f.options.FS, f.path(ownerName)) // the message can do without
		owner, address, _ := strings.Cut(string(text), "\n")
		return nil, &LockedError{Dir: f.dir, Owner: owner, Address: strings.TrimSpace(address)}
	}
	if err != nil {
		return nil, err
	}
	_ = f.announce("") // a full disk must not keep the store from opening
	return lock, nil
}

func (f *folder) announce(address string) error {
	return vfs.WriteFile(f.options.FS, f.path(ownerName), []byte(thisProcess()+"\n"+address+"\n"), false)
}

func (f *folder) unlock(lock io.Closer) error {
	f.close()
	_ = f.options.FS.Remove(f.path(ownerName)) // it means nothing without the lock
	return lock.Close()
}

// Announce records the host and port at which this process serves the store, for
// the LockedError that other processes get.
func (s *Store) Announce(address string) error {
	if s.ReadOnly() || s.folder.closed.Load() {
		return nil
	}
	return s.folder.announce(address)
}
