package tools

import (
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
)

func psql(t *testing.T, s *product.Server, script string) string {
	t.Helper()
	return run(t, s, script, "psql", "--no-psqlrc", "--no-align", "--quiet", "--set", "ON_ERROR_STOP=1")
}

func TestDumpOfViewsRestoresIntoAnotherStore(t *testing.T) {
	t.Parallel()
	// The names sort against the order in which the views must be made.
	from, to := serve(t, views(t), `SET search_path = public, classes;
		CREATE VIEW "Large" (called, km) AS SELECT moon, radius FROM moons WHERE radius > 2000;
		CREATE VIEW "A count" AS SELECT count(*), (SELECT max(name) FROM planet) FROM "Large";
		COMMENT ON VIEW "Large" IS 'It''s large';
		COMMENT ON COLUMN "Large".km IS 'Radius'`), serve(t)
	dump := run(t, from, "", "pg_dump", "-N", "classes", "-T", "quads", "-T", "prefixes")
	psql(t, to, dump)

	const contents = `TABLE "A count"; TABLE "Large" ORDER BY 1; TABLE moons ORDER BY 1; TABLE probes ORDER BY 1;
		\dv+
		SET search_path = '';
		\d+ public."Large"`
	if got, want := psql(t, to, contents), psql(t, from, contents); got != want || !strings.Contains(got, "Ganymede|2634.1") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestDumpOfClassTablesRestoresIntoPostgreSQL(t *testing.T) {
	t.Parallel()
	from, to := serve(t), &product.Server{Port: pgserver.StartTest(t).Port}
	run(t, to, run(t, from, "", "pg_dump", "--no-owner"), "psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "postgres", "postgres")

	const contents = `SELECT * FROM classes.planet p JOIN classes.moon m ON m.orbits = p.id ORDER BY m.id; SELECT count(*) FROM quads;
		SELECT obj_description('classes.moon'::regclass);
\d classes.planet`
	got := run(t, to, contents, "psql", "--no-psqlrc", "--no-align", "postgres", "postgres")
	if want := psql(t, from, contents); got != want || !strings.Contains(got, "Ganymede") || !strings.Contains(got, "FOREIGN KEY (orbits) REFERENCES classes.planet(id)") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
