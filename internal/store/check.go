package store

import (
	"context"
	"fmt"

	"github.com/tpgwire/tpgwire/dict"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store/wal"
)

// Check reads the store's files anew and verifies every checksum and invariant,
// also those of the delta in memory. The error names a damaged file.
func (s *Store) Check(ctx context.Context) (err error) {
	if s.open.Err() != nil {
		return ErrClosed
	}
	options := s.options
	options.ReadOnly, options.InMemory = true, false
	f := newFolder(s.folder.dir, options)
	f.closed.Store(true)
	r, err := f.recover(ctx)
	if err != nil {
		return err
	}
	snapshot := r.snapshot()
	defer snapshot.Release()
	if r.lastLog.Tail == wal.DamagedMark {
		return &CorruptError{File: f.logPath(r.lastLog.number), Reason: "its end mark is wrong; no commit is lost"}
	}
	if err := snapshot.checkMain(ctx); err != nil {
		return err
	}
	if s.ReadOnly() {
		return snapshot.checkDelta()
	}
	if err := s.awaitTurn(ctx); err != nil {
		return err
	}
	defer s.endTurn()
	s.drain()
	s.releaseUnneeded()
	return s.current.Load().checkDelta()
}

func (s *Snapshot) checkMain(ctx context.Context) (err error) {
	defer blockfile.Recover(&err)
	g := s.main
	if g.index == nil {
		return nil
	}
	for _, check := range []func() error{g.dictionary.Check, g.index.Check, s.checkTerms, s.checkGraphs} {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func isKey(key string) bool { return key != "" && rdf.DecodeKey(key).Key() == key }

func (s *Snapshot) checkTerms() error {
	terms := s.main.dictionary
	for rank, key := range terms.Range(0, dict.ID(terms.Len())) {
		if !isKey(string(key)) {
			return s.main.badTerm(ID(rank) + 1)
		}
	}
	return nil
}

// checkGraphs verifies that each root is one graph's, and has only main's terms.
func (s *Snapshot) checkGraphs() error {
	g := s.main
	next := ID(1)
	for entry := range g.directory.All() {
		if previous := g.directory.Slice(0, entry[0]); !s.inMain(entry[0]) || entry[1] != next || previous.Size() != 1 {
			return g.badIndex("its list of graphs is malformed")
		}
		next++
	}
	if int(next) != g.namedGraphs()+1 {
		return g.badIndex("it has a root that is no graph's")
	}
	for root := range g.namedGraphs() + 1 {
		node := g.index.Root(root)
		for dim := range node.Depth() {
			edges := node.Edges(dim)
			if id, found := edges.Next(g.sortedEnd); found || edges.Has(0) {
				return g.strayID(id)
			}
		}
	}
	statements, err := g.countStatements()
	if err == nil && statements != g.statements {
		err = g.badIndex(fmt.Sprintf("it has %d statements, and the manifest says %d", statements, g.statements))
	}
	return err
}

// checkDelta needs the right to change the snapshot's context.
func (s *Snapshot) checkDelta() (err error) {
	defer blockfile.Recover(&err)
	if err := s.main.context.Check(); err != nil {
		return fmt.Errorf("the delta is inconsistent: %w", err)
	}
	for _, key := range s.delta.from(0) {
		if !isKey(key) {
			return fmt.Errorf("the delta is inconsistent: %.64q is no term's key", key)
		}
	}
	statements := s.defaultGraph.Size()
	for _, id := range s.Graphs() {
		statements += s.Graph(id).Size()
	}
	if graphs := uint64(len(s.Graphs())); statements != s.statements || graphs != s.namedGraphs {
		return fmt.Errorf("the delta is inconsistent: there are %d statements and %d named graphs, and it counts %d and %d",
			statements, graphs, s.statements, s.namedGraphs)
	}
	return nil
}
