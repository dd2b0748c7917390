package clients

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
)

const dwarfs = `@prefix sol: <http://example.org/solar-system/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
sol:Pluto sol:name "Pluto" .
sol:Charon a sol:Moon ; sol:name "Charon" ; sol:orbits sol:Pluto ; sol:radiusKm 606.0 ; sol:discovered "1978-06-22"^^xsd:date .
sol:Nix a sol:Moon ; sol:name "Nix" ; sol:orbits sol:Pluto ; sol:radiusKm 19.5 .
`

func TestPostgresFDW(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "dwarfs.ttl")
	must(t, os.WriteFile(file, []byte(dwarfs), 0o600))
	postgres := pgserver.StartTest(t)
	environment := []string{"PGHOST=127.0.0.1", "PGPORT=" + strconv.Itoa(postgres.Port), "PGUSER=postgres"}

	setup := "CREATE EXTENSION postgres_fdw;"
	for name, s := range map[string]server{"near": serve(t, planets), "far": serve(t, file)} {
		setup += fmt.Sprintf(`
			CREATE SERVER %[1]s FOREIGN DATA WRAPPER postgres_fdw
				OPTIONS (host '%s', port '%d', dbname 'graph', sslmode 'require', async_capable 'true', fetch_size '5');
			CREATE USER MAPPING FOR CURRENT_USER SERVER %[1]s OPTIONS (user '%[4]s', password '%s');`,
			name, s.Host, s.Port, user, password)
	}
	wantPsql(t, environment, setup+`
		CREATE SCHEMA graph;
		IMPORT FOREIGN SCHEMA public FROM SERVER near INTO graph;
		IMPORT FOREIGN SCHEMA classes LIMIT TO (planet) FROM SERVER near INTO graph;

		CREATE TABLE all_moons (moon text, planet text, radius numeric, discovered date) PARTITION BY LIST (planet);
		CREATE FOREIGN TABLE far_moons PARTITION OF all_moons FOR VALUES IN ('Pluto') SERVER far OPTIONS (table_name 'moons');
		CREATE FOREIGN TABLE near_moons PARTITION OF all_moons DEFAULT SERVER near OPTIONS (table_name 'moons');

		CREATE TABLE flybys (planet text, year integer);
		INSERT INTO flybys VALUES ('Neptune', 1989), ('Pluto', 2015)`, "INSERT 0 2")

	wantPsql(t, environment, `\d graph.moons`, "radius|numeric|", "discovered|date|")
	wantPsql(t, environment, `SELECT name FROM graph.planet WHERE "position" = 4`, "\nMars\n(1 row)")

	remoteGroups := strings.Replace(grouped, "moons", "graph.moons", 1)
	wantPsql(t, environment, "SET plan_cache_mode = force_generic_plan; PREPARE q AS "+remoteGroups+"; EXECUTE q(1000)",
		strings.ReplaceAll(strings.Join(groups, "\n"), " ", "|"))

	// With no local join method left, PostgreSQL sends the join to the server.
	const noLocalJoins = "SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_nestloop = off;"
	const join = "SELECT count(*) FROM graph.moons JOIN graph.planets ON planet = name WHERE rings"
	wantPsql(t, environment, noLocalJoins+join, "\n10\n")
	wantPsql(t, environment, noLocalJoins+"EXPLAIN VERBOSE "+join, "Remote SQL: SELECT count(*) FROM (public.moons r1 INNER JOIN public.planets r2")

	wantPsql(t, environment, "SELECT tableoid::regclass, count(*) FROM all_moons GROUP BY 1 ORDER BY 2", "far_moons|2\nnear_moons|13\n")
	wantPsql(t, environment, "SELECT year, string_agg(moon, ' ' ORDER BY moon) FROM all_moons JOIN flybys USING (planet) GROUP BY 1 ORDER BY 1",
		"1989|Triton\n2015|Charon Nix\n")

	// With estimates from the server, PostgreSQL reads the first line of its EXPLAIN.
	wantPsql(t, environment, "BEGIN; ALTER SERVER near OPTIONS (use_remote_estimate 'true');"+join+"; ROLLBACK", "\n10\n")

	// ANALYZE asks for the relation's size, then samples it.
	wantPsql(t, environment, "ANALYZE graph.moons; SELECT reltuples FROM pg_class WHERE oid = 'graph.moons'::regclass", "\n13\n")
}
