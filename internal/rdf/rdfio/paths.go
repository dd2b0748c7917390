package rdfio

import (
	"bytes"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Sources turns the paths of a command line into sources. "-" is stdin. A
// folder stands for the RDF files in and below it, in the order of their names,
// without hidden ones; its other files are returned as ignored.
func Sources(paths []string, stdin io.Reader) (sources []Source, ignored []string, err error) {
	var w walker
	for _, path := range paths {
		if path == "-" && stdin != nil {
			w.sources = append(w.sources, Source{Name: "standard input", Reader: stdin})
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, nil, fileError(path, err)
		}
		if !info.IsDir() {
			w.sources = append(w.sources, Source{Name: path})
			continue
		}
		before := len(w.sources)
		if err := w.walk(path, []os.FileInfo{info}); err != nil {
			return nil, nil, err
		}
		if len(w.sources) == before {
			return nil, nil, fmt.Errorf("%s: the folder holds no file with an RDF extension, such as .ttl or .nt", path)
		}
	}
	return w.sources, w.ignored, nil
}

type walker struct {
	sources []Source
	ignored []string
}

// walk follows symbolic links, except into a folder that it is already in.
func (w *walker) walk(folder string, ancestors []os.FileInfo) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fileError(folder, err)
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		switch info, err := os.Stat(path); {
		case err != nil && FormatOfName(path) != 0:
			return fileError(path, err)
		case err == nil && info.IsDir():
			if slices.ContainsFunc(ancestors, func(a os.FileInfo) bool { return os.SameFile(a, info) }) {
				continue
			}
			if err := w.walk(path, append(ancestors, info)); err != nil {
				return err
			}
		case err == nil && info.Mode().IsRegular() && holdsRDF(path):
			w.sources = append(w.sources, Source{Name: path})
		default:
			w.ignored = append(w.ignored, path)
		}
	}
	return nil
}

// holdsRDF goes by the name, but looks into .xml and .json files, most of which
// are something else. One that cannot be read counts, so that reading says why.
func holdsRDF(path string) bool {
	format, sure := formatOfName(path)
	if format == 0 || sure || format == RDFXML && !strings.Contains(strings.ToLower(filepath.Base(path)), ".xml") {
		return format != 0
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	doc, err := open(path, file, "")
	if err != nil {
		return true
	}
	defer doc.close()
	return slices.ContainsFunc([]string{"/22-rdf-syntax-ns#", `"@context"`, `"@id"`, `"@graph"`},
		func(sign string) bool { return bytes.Contains(doc.head, []byte(sign)) })
}

// FileURL returns the file: URL of a path.
func FileURL(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // a Windows drive
	}
	return (&url.URL{Scheme: "file", Path: path}).String()
}
