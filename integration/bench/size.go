package main

import (
	"fmt"
	"io/fs"
	"path/filepath"
)

func benchSize(s *setting) error {
	dir, err := s.store()
	if err != nil {
		return err
	}
	var triples int64
	opening, err := measure(func() error {
		db, err := s.open()
		if err != nil {
			return err
		}
		defer db.Close()
		return db.QueryRow("SELECT n FROM sparql($$ SELECT (COUNT(*) AS ?n) { ?s ?p ?o } $$)").Scan(&triples)
	})
	if err != nil {
		return err
	}
	size, err := folderSize(dir)
	if err != nil {
		return err
	}
	fmt.Printf("%d triples in %d bytes: %.2f bytes per triple\n", triples, size, float64(size)/float64(triples))
	fmt.Printf("open, first query and close: %.2f ms\n", milliseconds(opening))
	return nil
}

func folderSize(dir string) (size int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += info.Size()
		}
		return err
	})
	return size, err
}
