package sqllogic

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
)

// script is a file's tables, which are filled before its first query, and its queries.
type script struct {
	tables  map[string]*table
	queries []query
}

type table struct{ names, types, rows []string }

type query struct {
	line          int
	sql, sortMode string
	// want has a value on each line, or one line with their count and hash.
	want []string
}

func readScript(path string) (*script, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(unpacked)
	if err != nil {
		return nil, err
	}
	s, line := &script{tables: map[string]*table{}}, 1
	for record := range strings.SplitSeq(string(text), "\n\n") {
		if err := s.add(line, strings.TrimSpace(record)); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, line, err)
		}
		line += strings.Count(record, "\n") + 2
	}
	return s, nil
}

func (s *script) add(line int, record string) error {
	head, body, _ := strings.Cut(record, "\n")
	switch words := strings.Fields(head); {
	case len(words) == 0 || words[0] == "hash-threshold" || strings.HasPrefix(body, "CREATE INDEX"):
		return nil
	case head == "statement ok" && len(s.queries) == 0:
		return s.define(body)
	case words[0] == "query" && len(words) >= 3:
		sql, want, _ := strings.Cut(body, "\n----")
		s.queries = append(s.queries, query{line, sql, words[2], strings.Split(want, "\n")[1:]})
		return nil
	}
	return fmt.Errorf("unexpected record %q", head)
}

var (
	createTable = regexp.MustCompile(`(?s)^CREATE TABLE (\w+)\((.*)\)$`)
	insert      = regexp.MustCompile(`^INSERT INTO (\w+)(?:\((.*)\))? VALUES\((.*)\)$`)
)

func (s *script) define(statement string) error {
	if match := createTable.FindStringSubmatch(statement); match != nil {
		t := &table{}
		for column := range strings.SplitSeq(match[2], ",") {
			words := strings.Fields(column)
			t.names, t.types = append(t.names, words[0]), append(t.types, words[1])
		}
		s.tables[match[1]] = t
		return nil
	}
	if match := insert.FindStringSubmatch(statement); match != nil && s.tables[match[1]] != nil {
		return s.tables[match[1]].insert(match[2], strings.Split(match[3], ","))
	}
	return fmt.Errorf("unexpected statement %q", statement)
}

func (t *table) insert(columns string, values []string) error {
	names := t.names
	if columns != "" {
		names = strings.Split(columns, ",")
	}
	if len(names) != len(t.names) || len(values) != len(t.names) {
		return fmt.Errorf("%d values for %d of %d columns", len(values), len(names), len(t.names))
	}
	row := make([]string, len(values))
	for i, name := range t.names {
		row[i] = values[slices.Index(names, name)] + "::" + t.types[i]
	}
	t.rows = append(t.rows, "("+strings.Join(row, ", ")+")")
	return nil
}

func (t *table) view(name string) string {
	return fmt.Sprintf("CREATE VIEW %s (%s) AS VALUES %s", name, strings.Join(t.names, ", "), strings.Join(t.rows, ", "))
}
