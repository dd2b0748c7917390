package driver

import (
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// parseDSN takes a name without the file: prefix as a path, whatever it holds.
func parseDSN(dsn string) (Config, error) {
	config := Config{Dir: dsn}
	if rest, ok := strings.CutPrefix(dsn, "file:"); ok {
		var err error
		if config, err = parseFileURL(rest); err != nil {
			return Config{}, fmt.Errorf("tpgwire: data source name %q: %w", dsn, err)
		}
	} else if scheme, _, ok := strings.Cut(dsn, "://"); ok && len(scheme) > 1 && !strings.ContainsAny(scheme, `/\`) {
		return Config{}, fmt.Errorf("tpgwire: the driver opens folders, not %s:// addresses; reach a server with a PostgreSQL driver", scheme)
	}
	return config, nil
}

func parseFileURL(text string) (config Config, err error) {
	path, query, _ := strings.Cut(text, "?")
	if rest, ok := strings.CutPrefix(path, "//"); ok {
		if path = strings.TrimPrefix(rest, "localhost"); !strings.HasPrefix(path, "/") {
			return Config{}, errors.New("a file URL cannot name a host; write file:./folder or file:///folder")
		}
		if filepath.VolumeName(path[1:]) != "" {
			path = path[1:]
		}
	}
	if config.Dir, err = url.PathUnescape(path); err != nil {
		return Config{}, err
	}
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return Config{}, err
	}
	config.Settings = map[string]string{}
	for name, values := range parameters {
		switch {
		case name == "context":
			if config.Contexts, err = rdfio.ContextFiles(values); err != nil {
				return Config{}, fmt.Errorf("context: %w", err)
			}
		case len(values) > 1:
			return Config{}, fmt.Errorf("%s is given twice", name)
		case name != "mode":
			config.Settings[name] = values[0]
		case values[0] == "ro" || values[0] == "rw":
			config.ReadOnly = values[0] == "ro"
		default:
			return Config{}, fmt.Errorf("mode must be ro or rw, not %q", values[0])
		}
	}
	return config, nil
}
