package main

import (
	"fmt"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// contextFlag applies wherever JSON-LD is read.
type contextFlag struct {
	Context []string `placeholder:"IRI=FILE" sep:"none" help:"A file that stands for a remote JSON-LD context, which is never fetched. Repeatable."`

	contexts rdfio.Contexts
}

// readContexts comes before a store is opened, so that a typing mistake leaves none behind.
func (f *contextFlag) readContexts() error {
	files, err := rdfio.ContextFiles(f.Context)
	if err == nil {
		f.contexts, err = rdfio.ReadContexts(files)
	}
	if err != nil {
		return fmt.Errorf("--context: %w", err)
	}
	return nil
}
