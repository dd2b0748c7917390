package remote

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql"
)

// hosts holds allowed addresses as lower-case "name:port".
type hosts map[string]bool

var defaultPorts = map[string]string{"http": "80", "https": "443"}

func address(u *url.URL, defaultPort string) string {
	return net.JoinHostPort(strings.ToLower(u.Hostname()), cmp.Or(u.Port(), defaultPort))
}

func parseHosts(list []string) (hosts, error) {
	allowed := hosts{}
	for _, entry := range list {
		u, err := url.Parse("//" + entry)
		if err != nil || u.Host != entry || u.Hostname() == "" || strings.Contains(entry, "*") {
			return nil, fmt.Errorf("%q is no host; write it as example.org or example.org:8890", entry)
		}
		for _, port := range defaultPorts {
			allowed[address(u, port)] = true
		}
	}
	return allowed, nil
}

func (h hosts) check(u *url.URL) error {
	port, ok := defaultPorts[u.Scheme]
	switch {
	case !ok:
		return fmt.Errorf("%w: the scheme %q cannot be fetched", sparql.ErrNotAllowed, u.Scheme)
	case !h[address(u, port)]:
		return fmt.Errorf("%w: %s is not among the allowed hosts", sparql.ErrNotAllowed, address(u, port))
	}
	return nil
}

// folders holds each allowed folder as given and with its links resolved.
type folders []string

func resolveFolders(list []string) (folders, error) {
	var allowed folders
	for _, entry := range list {
		info, err := os.Stat(entry)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			return nil, fmt.Errorf("%s is not a folder", entry)
		}
		given, err := filepath.Abs(entry)
		if err != nil {
			return nil, err
		}
		resolved, err := filepath.EvalSymlinks(given)
		if err != nil {
			return nil, err
		}
		allowed = append(allowed, given, resolved)
	}
	return allowed, nil
}

// open gives one answer for everything outside the folders, whether it exists or not.
func (f folders) open(u *url.URL) (io.ReadCloser, error) {
	path := filepath.FromSlash(u.Path)
	if drive := strings.TrimPrefix(path, `\`); filepath.VolumeName(drive) != "" {
		path = drive
	}
	if u.Host == "" || u.Host == "localhost" {
		for _, folder := range f {
			if name, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(name) {
				return openInside(folder, name)
			}
		}
	}
	return nil, fmt.Errorf("%w: the file is not in an allowed folder", sparql.ErrNotAllowed)
}

// openInside follows no link that leads out of the folder.
func openInside(folder, name string) (io.ReadCloser, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, &Error{err}
	}
	defer root.Close()
	// Opening a pipe would wait for ever.
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, &Error{fmt.Errorf("%s is not a regular file", name)}
	}
	file, err := root.Open(name)
	if err != nil {
		return nil, &Error{err}
	}
	return file, nil
}
