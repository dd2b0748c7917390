// Package auth keeps the users file and checks passwords against it, by
// SCRAM-SHA-256 for the wire and directly for HTTP Basic.
//
// The file has a line for each user, and # starts a comment line:
//
//	name:read-only:SCRAM-SHA-256$4096:salt$storedkey:serverkey
//
// The role is read-only or read-write. The verifier is as in PostgreSQL's pg_authid.
package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"github.com/xdg-go/scram"
)

// ErrDenied is the answer to a wrong password and to an unknown user alike.
var ErrDenied = errors.New("password authentication failed")

// User is someone who may log in.
type User struct {
	Name     string
	ReadOnly bool
}

type account struct {
	User
	verifier verifier
	// proven is a keyed hash of the password that last passed Verify. HTTP sends
	// the password with every request, and deriving the key takes a millisecond.
	proven atomic.Pointer[[]byte]
}

// Users is an open users file. Changes to the file count from the next login.
// It is safe for concurrent use.
type Users struct {
	path   string
	secret []byte

	mu       sync.Mutex
	loaded   os.FileInfo
	accounts map[string]*account
}

// Open reads the users file at path, which must list at least one user.
func Open(path string) (*Users, error) {
	u := &Users{path: path, secret: []byte(rand.Text())}
	accounts, err := u.current()
	if err != nil {
		return nil, err
	}
	if len(accounts) == 0 {
		return nil, fmt.Errorf("%s lists no users", path)
	}
	return u, nil
}

// Verify checks a password that was sent as it is. An error other than
// ErrDenied means that the file can no longer be read.
func (u *Users) Verify(name, password string) (User, error) {
	a, err := u.find(name)
	if err != nil {
		return User{}, err
	}
	digest := u.keyedHash("password", password)
	if proven := a.proven.Load(); proven != nil && hmac.Equal(*proven, digest) {
		return a.User, nil
	}
	if !a.verifier.matches(password) {
		return User{}, ErrDenied
	}
	a.proven.Store(&digest)
	return a.User, nil
}

// find gives an unknown name a stable account that no password opens, so that
// neither the salt nor the time taken tells which users exist.
func (u *Users) find(name string) (*account, error) {
	accounts, err := u.current()
	if err != nil {
		return nil, err
	}
	if a := accounts[name]; a != nil {
		return a, nil
	}
	return &account{verifier: verifier{
		KeyFactors: scram.KeyFactors{Salt: string(u.keyedHash("salt", name)[:saltSize]), Iters: iterations},
		StoredKey:  u.keyedHash("stored key", name),
		ServerKey:  u.keyedHash("server key", name),
	}}, nil
}

func (u *Users) keyedHash(purpose, text string) []byte {
	mac := hmac.New(sha256.New, u.secret)
	mac.Write([]byte(purpose + "\x00" + text))
	return mac.Sum(nil)
}

// current returns the accounts, reading the file again if it has changed. A
// file that has gone or is damaged lets nobody in.
func (u *Users) current() (map[string]*account, error) {
	info, err := os.Stat(u.path)
	if err != nil {
		return nil, err
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if old := u.loaded; old != nil && os.SameFile(old, info) && old.ModTime().Equal(info.ModTime()) && old.Size() == info.Size() {
		return u.accounts, nil
	}
	lines, err := readFile(u.path)
	if err != nil {
		return nil, err
	}
	u.loaded, u.accounts = info, map[string]*account{}
	for _, l := range lines {
		if l.account != nil {
			u.accounts[l.account.Name] = l.account
		}
	}
	return u.accounts, nil
}
