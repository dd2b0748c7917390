package rdfio

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/jsonld"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// Contexts stand in for remote JSON-LD contexts, which are never fetched.
type Contexts = jsonld.Contexts

// ContextFiles takes pairs that are written IRI=FILE. Both may hold a '=', so
// the first that leaves the name of a file divides them.
func ContextFiles(pairs []string) (map[string]string, error) {
	files := map[string]string{}
	for _, pair := range pairs {
		cut := strings.LastIndexByte(pair, '=')
		if cut <= 0 || cut == len(pair)-1 {
			return nil, fmt.Errorf("%q is not of the form IRI=FILE", pair)
		}
		for i := range cut {
			if pair[i] != '=' {
				continue
			}
			if _, err := os.Stat(pair[i+1:]); err == nil {
				cut = i
				break
			}
		}
		if files[pair[:cut]] != "" {
			return nil, fmt.Errorf("the context %s is given twice", pair[:cut])
		}
		files[pair[:cut]] = pair[cut+1:]
	}
	return files, nil
}

// ReadContexts reads the file that stands for each IRI.
func ReadContexts(files map[string]string) (contexts Contexts, err error) {
	for _, iri := range slices.Sorted(maps.Keys(files)) {
		if err := addContext(&contexts, iri, files[iri]); err != nil {
			return Contexts{}, err
		}
	}
	return contexts, nil
}

func addContext(contexts *Contexts, iri, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fileError(path, err)
	}
	defer file.Close()
	doc, err := open(path, file, "")
	if err != nil {
		return err
	}
	defer doc.close()
	if err := doc.refuseHTML(); err != nil {
		return err
	}
	return contexts.Add(iri, doc.text, &parse.Config{Name: path, Encoding: doc.encoding, MaxTermBytes: defaultMaxTermBytes})
}
