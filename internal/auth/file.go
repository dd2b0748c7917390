package auth

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofrs/flock"
)

const (
	roleReadOnly  = "read-only"
	roleReadWrite = "read-write"
)

// Role returns "read-only" or "read-write", as the users file spells them.
func (u User) Role() string {
	if u.ReadOnly {
		return roleReadOnly
	}
	return roleReadWrite
}

// line is a line of the users file. Comments and blank lines have no account.
type line struct {
	text    string
	account *account
}

func readFile(path string) ([]line, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var lines []line
	seen := map[string]bool{}
	for text := range strings.Lines(strings.TrimPrefix(string(data), "\uFEFF")) {
		l := line{text: strings.TrimSpace(text)}
		if l.text != "" && l.text[0] != '#' {
			if l.account, err = parseAccount(l.text); err == nil && seen[l.account.Name] {
				err = fmt.Errorf("user %q is listed twice", l.account.Name)
			}
			if err != nil {
				return nil, fmt.Errorf("%s:%d: %w", path, len(lines)+1, err)
			}
			seen[l.account.Name] = true
		}
		lines = append(lines, l)
	}
	return lines, nil
}

func parseAccount(text string) (*account, error) {
	fields := strings.SplitN(text, ":", 3)
	if len(fields) != 3 {
		return nil, errors.New("expected name:role:verifier")
	}
	if err := checkName(fields[0]); err != nil {
		return nil, err
	}
	if fields[1] != roleReadOnly && fields[1] != roleReadWrite {
		return nil, fmt.Errorf("the role must be %s or %s", roleReadOnly, roleReadWrite)
	}
	v, err := parseVerifier(fields[2])
	return &account{User: User{Name: fields[0], ReadOnly: fields[1] == roleReadOnly}, verifier: v}, err
}

func checkName(name string) error {
	switch {
	case name == "" || len(name) > 63:
		return errors.New("a user name takes 1 to 63 bytes")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) || strings.Contains(name, ":"):
		return fmt.Errorf("user name %q holds a colon, a control character or invalid UTF-8", name)
	case name[0] == '#' || name != strings.TrimSpace(name):
		return fmt.Errorf("user name %q begins with # or has space around it", name)
	}
	return nil
}

// Set adds user to the file at path, which it creates if need be, or replaces
// the role and password of the user with that name.
func Set(path string, user User, password string) error {
	if err := checkName(user.Name); err != nil {
		return err
	}
	if password == "" {
		return errors.New("the password is empty")
	}
	v, err := newVerifier(password)
	if err != nil {
		return err
	}
	entry := line{text: user.Name + ":" + user.Role() + ":" + v.String()}
	return edit(path, user.Name, func(lines []line, at int) ([]line, error) {
		if at < 0 {
			return append(lines, entry), nil
		}
		return slices.Replace(lines, at, at+1, entry), nil
	})
}

// Remove deletes a user from the file at path.
func Remove(path, name string) error {
	return edit(path, name, func(lines []line, at int) ([]line, error) {
		if at < 0 {
			return nil, fmt.Errorf("%s has no user %q", path, name)
		}
		return slices.Delete(lines, at, at+1), nil
	})
}

// List returns the users of the file at path, in its order.
func List(path string) ([]User, error) {
	lines, err := readFile(path)
	var users []User
	for _, l := range lines {
		if l.account != nil {
			users = append(users, l.account.User)
		}
	}
	return users, err
}

// edit rewrites the file through change, which gets the index of name's line or -1.
func edit(path, name string, change func(lines []line, at int) ([]line, error)) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()

	lines, err := readFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	lines, err = change(lines, slices.IndexFunc(lines, func(l line) bool { return l.account != nil && l.account.Name == name }))
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, l := range lines {
		text.WriteString(l.text + "\n")
	}
	return replaceFile(path, text.String())
}

// replaceFile switches by rename, so that a server never reads half a file.
// A new file is for its owner alone; an old one keeps its permissions.
func replaceFile(path, content string) error {
	temp, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.WriteString(content)
	if info, statErr := os.Stat(path); statErr == nil {
		err = errors.Join(err, temp.Chmod(info.Mode().Perm()))
	}
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
