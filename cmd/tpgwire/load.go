package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

type loadCommand struct {
	storeFlag
	inputFlags
	contextFlag
	memoryFlag
	Files []string `arg:"" name:"file" help:"Files, folders, or - for standard input. They may be compressed."`
}

func (c *loadCommand) Run(ctx context.Context) error {
	if c.DB == database.Memory {
		return errors.New(`a load into :memory: would be lost; "tpgwire serve FILE" serves files without keeping them`)
	}
	if err := c.readContexts(); err != nil {
		return err
	}
	job, err := c.prepare(ctx, c.Files)
	if err != nil {
		return err
	}
	job.options.Offline = true
	c.confine()
	options := store.Options{Memory: int64(c.Memory), OwnFolder: true, Contexts: c.contexts}
	return c.with(options, func(st *store.Store) error { return job.run(ctx, st) })
}

// inputFlags say how RDF files are read.
type inputFlags struct {
	Graph       string   `placeholder:"IRI" env:"TPGWIRE_LOAD_GRAPH" help:"The graph for statements that name none."`
	Base        string   `placeholder:"IRI" help:"What relative IRIs resolve against, instead of the file's own URL."`
	Format      string   `placeholder:"F" env:"TPGWIRE_LOAD_FORMAT" help:"ntriples, nquads, turtle, trig, rdfxml, jsonld or hdt. By default the name decides, or else the content."`
	Encoding    string   `placeholder:"NAME" help:"The encoding of text that is not Unicode, such as latin1."`
	MaxTermSize byteSize `default:"256MiB" help:"The size of a term or a line in the files, up to 1GiB."`
	Lenient     bool     `help:"Repair or skip bad statements and report them, instead of stopping."`
}

// largestTerm is the most that --max-term-size can allow.
const largestTerm = 1 << 30

// loadJob is a load whose flags and files have been checked, so that a typing
// mistake does not leave an empty store behind.
type loadJob struct {
	sources []rdfio.Source
	options store.LoadOptions
}

func (f inputFlags) prepare(ctx context.Context, paths []string) (job loadJob, err error) {
	job.options.Options = rdfio.Options{Base: f.Base, Encoding: f.Encoding, Lenient: f.Lenient, MaxTermBytes: int(min(f.MaxTermSize, largestTerm))}
	if job.options.Format, err = rdfio.ParseFormat(f.Format); err != nil {
		return job, err
	}
	if f.Graph != "" {
		if job.options.Graph, err = iriFlag("--graph", f.Graph); err != nil {
			return job, err
		}
	}
	if f.Base != "" {
		if _, err = iriFlag("--base", f.Base); err != nil {
			return job, err
		}
	}
	if err = job.options.Check(); err != nil {
		return job, err
	}
	var ignored []string
	job.sources, ignored, err = rdfio.Sources(paths, interruptible(ctx, os.Stdin))
	for _, path := range ignored {
		fmt.Fprintf(os.Stderr, "%s: ignored, as its name is not that of an RDF file\n", path)
	}
	return job, err
}

func iriFlag(name, iri string) (rdf.Term, error) {
	if err := rdf.CheckIRI(iri); err != nil {
		return rdf.Term{}, fmt.Errorf("%s: %w", name, err)
	}
	return rdf.NewIRI(iri), nil
}

func (job loadJob) run(ctx context.Context, st *store.Store) error {
	start := time.Now()
	progress := newProgress()
	job.options.OnProblem = func(problem rdfio.Problem) { progress.print(problem.String()) }
	job.options.OnProgress, job.options.OnIndexing = progress.reading, progress.indexing
	result, err := job.commit(ctx, st)
	progress.close()
	if err != nil {
		return fmt.Errorf("%w\nNothing was loaded", err)
	}
	fmt.Printf("Read %s from %s and added %s in %.1f s.\n",
		counted(result.Statements, "statement"), counted(result.Files, "file"), grouped(result.Added), time.Since(start).Seconds())
	if result.Skipped+result.Repaired > 0 {
		fmt.Printf("Skipped %s and repaired %s.\n", counted(result.Skipped, "bad statement"), grouped(result.Repaired))
	}
	return nil
}

func (job loadJob) commit(ctx context.Context, st *store.Store) (result store.LoadResult, err error) {
	tx, err := st.Begin(ctx, store.TxOptions{})
	if err != nil {
		return result, err
	}
	defer tx.Rollback()
	err = sql.CommitStatements(ctx, tx, func() (err error) {
		result, err = tx.Load(ctx, job.sources, job.options)
		return err
	})
	return result, err
}
