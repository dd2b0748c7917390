package store

import (
	"context"
	"runtime"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store/bulk"
)

// LoadOptions say how to read and add sources.
type LoadOptions struct {
	rdfio.Options
	// Offline says that the process ends after this load, so that it should leave
	// next to nothing for the next opening to replay.
	Offline bool
	// OnIndexing is called when the sources are read and the index is being built.
	OnIndexing func()
}

// LoadResult sums up a load.
type LoadResult struct {
	rdfio.Report
	// Added counts the statements that were new.
	Added int64
}

const (
	maxLoadWorkers = 8
	// rebuildRatio is how many statements a rebuild handles while the delta takes one.
	rebuildRatio = 16
	// offlineBacklog takes about 30 ms to replay.
	offlineBacklog = 5000
)

// Contexts returns the JSON-LD contexts that every load uses.
func (s *Store) Contexts() rdfio.Contexts { return s.options.Contexts }

// Load adds the sources in a transaction of its own.
func (s *Store) Load(ctx context.Context, sources []rdfio.Source, options LoadOptions) (LoadResult, error) {
	tx, err := s.Begin(ctx, TxOptions{})
	if err != nil {
		return LoadResult{}, err
	}
	defer tx.Rollback()
	result, err := tx.Load(ctx, sources, options)
	if err == nil {
		err = tx.Commit()
	}
	return result, err
}

// Load adds the sources' statements and prefixes. It reads them before it waits
// for the turn, and a fault in them leaves the transaction as it was.
func (tx *Tx) Load(ctx context.Context, sources []rdfio.Source, options LoadOptions) (result LoadResult, err error) {
	tx.mu.Lock()
	err = tx.mayWriteLocked()
	tx.mu.Unlock()
	if err != nil {
		return result, err
	}
	// Each worker has buffers of its own, so loads at once share the cores.
	workers := max(min(runtime.GOMAXPROCS(0), maxLoadWorkers)/(tx.store.folder.bulk.Inputs()+1), 1)
	input := bulk.NewInput(&tx.store.folder.bulk, workers)
	if !options.Offline {
		options.Buffers = tx.store.buffers
	}
	defer input.Close()
	if result.Report, err = tx.read(ctx, sources, options.Options, workers, input); err != nil {
		return result, err
	}

	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := tx.lockLocked(ctx); err != nil {
		return result, err
	}
	var w recordWriter
	before := tx.view.statements
	if input.Small() && tx.fitsDeltaLocked(result.Statements, options.Offline) {
		input.Each(func(keys *rdfio.KeyQuad) { w.statement(opInsert, keys) })
	} else {
		if options.OnIndexing != nil {
			options.OnIndexing()
		}
		if err := tx.rebuildLocked(ctx, input); err != nil {
			return result, err
		}
	}
	for _, p := range result.Prefixes {
		w.op(opPrefix, p.Name, p.IRI)
	}
	if _, err := tx.writeLocked(ctx, w.data); err != nil {
		return result, err
	}
	result.Added = int64(tx.view.statements - before)
	return result, nil
}

// read counts as idle between batches, so a stalled client cannot keep the turn.
func (tx *Tx) read(ctx context.Context, sources []rdfio.Source, options rdfio.Options, workers int, input *bulk.Input) (rdfio.Report, error) {
	ctx, done := tx.store.whileOpen(ctx)
	defer done()
	tx.SetIdle(true)
	defer tx.SetIdle(false)
	options.Contexts = tx.store.Contexts()
	report, err := rdfio.ReadKeys(ctx, sources, options, workers, func(worker int, batch []rdfio.KeyQuad) error {
		defer tx.SetIdle(true)
		return input.Add(worker, batch)
	})
	return report, closedOr(ctx, err)
}

func (tx *Tx) fitsDeltaLocked(statements int64, offline bool) bool {
	limit := min(int64(tx.view.main.statements/rebuildRatio), maxMergeThreshold)
	if offline {
		limit = min(limit, int64(offlineBacklog-tx.view.backlog))
	}
	return statements == 0 || statements <= limit
}
