package main

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/klauspost/compress/zstd"

	_ "github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// setting is the data that sections share. Each piece is made on first use.
type setting struct {
	scale int
	dir   string
	only  *regexp.Regexp

	profile profile
	// sqlRatios has our times over DuckDB's, by workload, once they are measured.
	sqlRatios   map[string]ratios
	conclusions []string
}

// cached returns the path of a file or folder, which create makes if it is missing.
func (s *setting) cached(name string, create func(path string) error) (string, error) {
	path := filepath.Join(s.dir, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(s.dir, 0o755); err != nil {
		return "", err
	}
	if err := create(path); err != nil {
		return "", errors.Join(err, os.RemoveAll(path))
	}
	return path, nil
}

// triples returns the path of the graph as plain N-Triples.
func (s *setting) triples() (string, error) {
	name := fmt.Sprintf("watdiv-%d.nt", s.scale)
	return s.cached(name, func(path string) error {
		packed, err := testenv.DataPath("watdiv/" + name + ".zst")
		if err != nil {
			return err
		}
		return unpack(packed, path)
	})
}

func unpack(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	decoder, err := zstd.NewReader(in)
	if err != nil {
		return err
	}
	defer decoder.Close()
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, decoder)
	// Synced now, the file is not written back in the middle of a measurement.
	return errors.Join(err, out.Sync(), out.Close())
}

// store returns the folder of a store that holds the graph. Sections leave it as
// they find it.
func (s *setting) store() (string, error) {
	triples, err := s.triples()
	if err != nil {
		return "", err
	}
	return s.storeOf(triples)
}

func (s *setting) storeOf(triples string) (string, error) {
	return s.cached(filepath.Base(triples)+".store", func(dir string) error { return product.Load(dir, triples) })
}

// open opens the store through the driver.
func (s *setting) open() (*sql.DB, error) {
	dir, err := s.store()
	if err != nil {
		return nil, err
	}
	return sql.Open("tpgwire", dir)
}

// queries returns the workload, or of it the given groups, less what -only leaves out.
func (s *setting) queries(groups ...workload.Group) ([]workload.Query, error) {
	queries, err := workload.Read(fmt.Sprintf("watdiv/workload-%d.jsonl", s.scale))
	return slices.DeleteFunc(queries, func(q workload.Query) bool {
		return !s.only.MatchString(q.Name) || len(groups) > 0 && !slices.Contains(groups, q.Group())
	}), err
}
