package sqllogic

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
)

// script is a file's statements, and its queries. Only indexes, which change no answer, come between those.
type script struct {
	statements []string
	queries    []query
}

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
	s, line := &script{}, 1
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
	case len(words) == 0 || words[0] == "hash-threshold":
		return nil
	case head == "statement ok" && (len(s.queries) == 0 || strings.HasPrefix(body, "CREATE INDEX")):
		s.statements = append(s.statements, body)
		return nil
	case words[0] == "query" && len(words) >= 3:
		sql, want, _ := strings.Cut(body, "\n----")
		s.queries = append(s.queries, query{line, sql, words[2], strings.Split(want, "\n")[1:]})
		return nil
	}
	return fmt.Errorf("unexpected record %q", head)
}
