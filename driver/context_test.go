package driver_test

import (
	"database/sql"
	"os"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/driver"
)

func TestJSONLDContexts(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("c.json", []byte(`{"@context": {"@vocab": "urn:v:"}}`), 0o600))
	load := func(db *sql.DB) error {
		_, err := driver.Load(t.Context(), db, strings.NewReader(`{"@context": "urn:c", "name": "x"}`), driver.LoadOptions{})
		return err
	}
	connector, err := driver.NewConnector(driver.Config{Dir: ":memory:", Contexts: map[string]string{"urn:c": "c.json"}})
	must(t, err)
	configured := sql.OpenDB(connector)
	defer configured.Close()
	for _, db := range []*sql.DB{configured, open(t, "file:a?context=urn:c=c.json&context=urn:d=c.json")} {
		must(t, load(db))
		wantValue(t, db, "urn:v:name", "SELECT predicate FROM quads")
	}
	if err := load(open(t, "b")); err == nil || !strings.Contains(err.Error(), "Config.Contexts") {
		t.Errorf("without the context: %v", err)
	}
	second, err := sql.Open("tpgwire", "file:b?context=urn:c=c.json")
	must(t, err)
	defer second.Close()
	if err := second.Ping(); err == nil || !strings.Contains(err.Error(), "other JSON-LD contexts") {
		t.Errorf("a store that is open without them: %v", err)
	}
}
