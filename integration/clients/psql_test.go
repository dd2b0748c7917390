package clients

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// psql runs each command in turn in one connection, and prints cells between bars.
func psql(t *testing.T, environment []string, commands ...string) (string, error) {
	t.Helper()
	args := []string{"--no-psqlrc", "--no-password", "--no-align", "--set", "ON_ERROR_STOP=1"}
	for _, command := range commands {
		args = append(args, "--command", command)
	}
	return run(t, environment, "psql", args...)
}

func wantPsql(t *testing.T, environment []string, command string, want ...string) {
	t.Helper()
	output, err := psql(t, environment, command)
	for _, part := range want {
		if err != nil || !strings.Contains(output, part) {
			t.Errorf("%s: %v; want %q in:\n%s", command, err, part, output)
			return
		}
	}
}

func TestPsqlMetaCommands(t *testing.T) {
	t.Parallel()
	environment := append(serve(t, planets).environment(), "PGCHANNELBINDING=require")
	for command, want := range map[string][]string{
		`\d`:                 {"public|moons|view|", "public|quads|table|", "public|prefixes|table|"},
		`\d moons`:           {"moon|text|", "planet|text|", "radius|numeric|", "discovered|date|"},
		`\d quads`:           {"graph|text|", "language|text|"},
		`\d+ moons`:          {"radius|numeric||||main|", "View definition:", "sol:radiusKm"},
		`\d+ classes.planet`: {"id|text|", "position|bigint||||plain||", "|http://example.org/solar-system/position"},
		`\di classes.*`:      {"classes|moon_pkey|index|"},
		`\dt`:                {"public|quads|table|"},
		`\dt+ classes.*`:     {"classes|moon|table|", "classes|planet_atmosphere|table|", "|http://example.org/solar-system/Planet"},
		`\dv`:                {"public|moons|view|", "public|planets|view|", "(3 rows)"},
		`\dv+`:               {"public|probes|view|"},
		`\dn`:                {"classes|", "public|"},
		`\dn+`:               {"classes|", "public|"},
		`\df`:                {"public|sparql|", "public|sparql_update|bigint|", "public|iri|"},
		`\df+ lower`:         {"pg_catalog|lower|text|text|func|immutable|"},
		`\l`:                 {"graph|", "|UTF8|C|C|"},
		`\l+`:                {"graph|"},
		`\du`:                {user + "|"},
		`\dp`:                {"public|moons|view|"},
		`\di`:                {"Did not find any relations."},
		`\dT`:                {"(0 rows)"},
		`\dx`:                {"List of installed extensions"},
		`\sv moons`:          {"CREATE OR REPLACE VIEW public.moons AS"},
		`\dconfig union*`:    {"union_default_graph|off"},
		`\conninfo`:          {"SSL connection"},
	} {
		wantPsql(t, environment, command, want...)
	}
}

func TestPsqlScriptWithInlineData(t *testing.T) {
	t.Parallel()
	script := filepath.Join(t.TempDir(), "script.sql")
	text := `COPY quads FROM STDIN;
<urn:a> <urn:p> 1, 2 .
\.
COPY quads FROM STDIN (FORMAT jsonld);
{"@id": "urn:a", "urn:p": 3}
\.
SELECT count(*) FROM quads WHERE subject = 'urn:a';
`
	if err := os.WriteFile(script, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := run(t, serve(t, planets).environment(), "psql", "--no-psqlrc", "--no-align", "--file", script)
	if want := "COPY 2\nCOPY 1\ncount\n3\n"; err != nil || !strings.Contains(output, want) {
		t.Errorf("%v; want %q in:\n%s", err, want, output)
	}
}

func TestPsqlQueries(t *testing.T) {
	t.Parallel()
	environment := serve(t, planets).environment()
	want := strings.ReplaceAll(strings.Join(groups, "\n"), " ", "|")
	wantPsql(t, environment, "PREPARE q AS "+grouped+"; EXECUTE q(1000)", "planet|count|max\n"+want+"\n(4 rows)")

	wantPsql(t, environment, "SELECT ssl, version, bits >= 128, current_setting('ssl') FROM pg_stat_ssl WHERE pid = pg_backend_pid()", "t|TLSv1.3|t|on")

	output, err := psql(t, environment, `\set FETCH_COUNT 5`, "SELECT moon FROM moons")
	if err != nil || !strings.Contains(output, "(13 rows)") {
		t.Errorf("FETCH_COUNT: %v\n%s", err, output)
	}
	output, _ = psql(t, environment, "SELECT 'é', comet FROM moons")
	if want := "LINE 1: SELECT 'é', comet FROM moons\n                    ^\n"; !strings.Contains(output, want) {
		t.Errorf("want %q in:\n%s", want, output)
	}
	output, _ = psql(t, append(environment, "PGPASSWORD=wrong"), "SELECT 1")
	if !strings.Contains(output, `password authentication failed for user "analyst"`) {
		t.Errorf("a wrong password:\n%s", output)
	}
}

func TestPsqlCopy(t *testing.T) {
	t.Parallel()
	environment := serve(t, planets).environment()
	in, out := filepath.Join(t.TempDir(), "in.ttl"), filepath.Join(t.TempDir(), "out.csv")

	must(t, os.WriteFile(in, []byte(`@prefix sol: <http://example.org/solar-system/> .
		sol:Nereid a sol:Moon ; sol:name "Nereid, \"Neptune II\"" ; sol:orbits sol:Neptune ; sol:radiusKm 178.5 .`), 0o600))
	wantPsql(t, environment, `\copy quads FROM '`+in+`' (FORMAT turtle)`, "COPY 4")
	wantPsql(t, environment, `\copy (SELECT moon, radius, discovered FROM moons WHERE planet = 'Neptune' ORDER BY 1) TO '`+out+`' CSV HEADER`, "COPY 2")
	if got, want := read(t, out), "moon,radius,discovered\n\"Nereid, \"\"Neptune II\"\"\",178.5,\nTriton,1353.4,1846-10-10\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}

	// The error comes while psql still has megabytes to send.
	must(t, os.WriteFile(in, []byte("<urn:a> <urn:b> 1 .\n<urn:a> oops .\n"+strings.Repeat("<urn:a> <urn:b> 2 .\n", 500_000)), 0o600))
	output, err := psql(t, environment, `\set ON_ERROR_STOP 0`, `\copy quads FROM '`+in+`' (FORMAT turtle)`,
		"SELECT count(*) FROM quads WHERE subject = 'urn:a'")
	if err != nil || !strings.Contains(output, "line 2, column 9") || !strings.Contains(output, "count\n0\n") {
		t.Errorf("a failed copy: %v\n%s", err, output)
	}
}
