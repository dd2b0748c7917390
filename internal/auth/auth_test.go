package auth

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/xdg-go/scram"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func twoUsers(t *testing.T) (string, *Users) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "users")
	must(t, Set(path, User{Name: "editor"}, "pässword"))
	must(t, Set(path, User{Name: "report viewer", ReadOnly: true}, "bell\a"))
	users, err := Open(path)
	must(t, err)
	return path, users
}

func TestVerify(t *testing.T) {
	_, users := twoUsers(t)
	for _, c := range []struct {
		name, password string
		want           User
	}{
		{"editor", "pässword", User{Name: "editor"}},
		{"editor", "pässword", User{Name: "editor"}},
		{"editor", "pa\u0308ssword", User{Name: "editor"}},
		{"report viewer", "bell\a", User{Name: "report viewer", ReadOnly: true}},
		{"editor", "password", User{}},
		{"editor", "", User{}},
		{"report viewer", "pässword", User{}},
		{"nobody", "pässword", User{}},
	} {
		got, err := users.Verify(c.name, c.password)
		if got != c.want || errors.Is(err, ErrDenied) != (c.want == User{}) {
			t.Errorf("Verify(%q, %q) = %v, %v; want %v", c.name, c.password, got, err, c.want)
		}
	}
}

func TestChangesCountFromTheNextLogin(t *testing.T) {
	path, users := twoUsers(t)
	_, err := users.Verify("editor", "pässword")
	must(t, err)

	must(t, Set(path, User{Name: "editor", ReadOnly: true}, "new"))
	if _, err := users.Verify("editor", "pässword"); !errors.Is(err, ErrDenied) {
		t.Errorf("the old password: %v", err)
	}
	if user, err := users.Verify("editor", "new"); err != nil || !user.ReadOnly {
		t.Errorf("the new password: %v, %v", user, err)
	}
	must(t, Remove(path, "editor"))
	if _, err := users.Verify("editor", "new"); !errors.Is(err, ErrDenied) {
		t.Errorf("a removed user: %v", err)
	}
	must(t, os.WriteFile(path, []byte("damaged"), 0o600))
	if _, err := users.Verify("report viewer", "bell\a"); err == nil || errors.Is(err, ErrDenied) {
		t.Errorf("a damaged file: %v", err)
	}
}

func TestFileKeepsCommentsAndNoPasswords(t *testing.T) {
	path, _ := twoUsers(t)
	info, err := os.Stat(path)
	must(t, err)
	if runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, []byte("\uFEFF# staff\r\n"+strings.ReplaceAll(string(data), "\n", "\r\n")), 0o600))
	must(t, Set(path, User{Name: "editor"}, "sesame"))
	data, err = os.ReadFile(path)
	must(t, err)
	if text := string(data); !strings.HasPrefix(text, "# staff\neditor:read-write:SCRAM-SHA-256$4096:") || strings.Contains(text, "sesame") {
		t.Errorf("file:\n%s", text)
	}
	list, err := List(path)
	must(t, err)
	if want := []User{{Name: "editor"}, {Name: "report viewer", ReadOnly: true}}; !slices.Equal(list, want) {
		t.Errorf("List = %v", list)
	}
}

func TestBadInput(t *testing.T) {
	v, err := newVerifier("x")
	must(t, err)
	good := "a:read-only:" + v.String() + "\n"
	path := filepath.Join(t.TempDir(), "users")
	for content, want := range map[string]string{
		"# none\n":                      "lists no users",
		good + "b\n":                    "users:2: expected name:role:verifier",
		good + "\n" + good:              `users:3: user "a" is listed twice`,
		"a:admin:" + v.String():         "users:1: the role must be",
		"a:read-only:secret":            "users:1: the verifier is not",
		good[:len(good)-9] + "\n":       "users:1: the verifier is not",
		":read-only:" + v.String() + "": "users:1: a user name takes",
	} {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	must(t, os.WriteFile(path, []byte(good), 0o600))
	for _, name := range []string{"", "a:b", "a\nb", "#a", " a", strings.Repeat("a", 64)} {
		if Set(path, User{Name: name}, "x") == nil {
			t.Errorf("Set accepted the name %q", name)
		}
	}
	if Set(path, User{Name: "b"}, "") == nil || Remove(path, "b") == nil {
		t.Error("an empty password, or removing an unknown user, gave no error")
	}
}

func TestExchange(t *testing.T) {
	_, users := twoUsers(t)
	login := func(name, password string) (user User, salt string, err error) {
		client, err := scram.SHA256.NewClient("", password, "")
		must(t, err)
		conversation := client.NewConversation()
		exchange, err := users.Exchange(name, nil)
		must(t, err)
		message, err := conversation.Step("")
		must(t, err)
		challenge, err := exchange.First(exchange.Mechanisms()[0], message)
		must(t, err)
		_, salt, _ = strings.Cut(challenge, ",")
		message, err = conversation.Step(challenge)
		must(t, err)
		user, proof, err := exchange.Final(message)
		if err == nil {
			_, err = conversation.Step(proof)
		}
		return user, salt, err
	}
	if user, _, err := login("editor", "pässword"); err != nil || user.Name != "editor" {
		t.Errorf("the right password: %v, %v", user, err)
	}
	if _, _, err := login("editor", "wrong"); !errors.Is(err, ErrDenied) {
		t.Errorf("a wrong password: %v", err)
	}
	_, first, err := login("nobody", "pässword")
	_, second, _ := login("nobody", "other")
	if !errors.Is(err, ErrDenied) || first != second {
		t.Errorf("an unknown user: %v, salts %q and %q", err, first, second)
	}
}
