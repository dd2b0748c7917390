// Package console drives the web console in a real browser.
package console

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

var screenshot = flag.String("screenshot", "", "write the screenshot for the docs to this file")

const sol = "http://example.org/solar-system/"

// session is a person at the console of a server with the sample graph.
type session struct {
	*page
	server *product.Server
}

func TestConsole(t *testing.T) {
	server := product.StartTest(t, "--http", "127.0.0.1:0", filepath.Join("..", "..", "examples", "planets.ttl"))
	tab := openPage(t, server.HTTP+"/")
	for _, step := range []struct {
		name string
		run  func(session)
	}{
		{"query", session.query},
		{"error", session.meetError},
		{"warning", session.meetWarning},
		{"follow", session.followIRI},
		{"contents", session.browseContents},
		{"view", session.saveView},
		{"markup", session.markupStaysText},
		{"plan", session.plan},
		{"download", session.download},
		{"cancel", session.cancel},
		{"graphs", session.allGraphs},
	} {
		t.Run(step.name, func(t *testing.T) {
			s := session{&page{t, tab.ctx}, server}
			s.click("#language-sparql")
			step.run(s)
		})
	}
}

// psql connects as the console's own user, who may see its queries in pg_stat_activity.
func (s session) psql(query string) string {
	s.t.Helper()
	url := "postgres://console@" + s.server.Addr() + "/tpgwire"
	out, err := exec.Command(testenv.Program(s.t, "psql"), "-XAt", "-d", url, "-c", query).CombinedOutput()
	if err != nil {
		s.t.Fatalf("psql: %v: %s", err, out)
	}
	return strings.TrimSpace(string(out))
}

func (s session) query() {
	s.expect("#classes", "sol:Planet8")
	s.run(`# Each planet, with the moons that this graph knows of
SELECT ?planet ?kind ?radiusKm ?rings ?discovered (COUNT(?moon) AS ?moons)
WHERE {
  ?planet a sol:Planet ; sol:kind ?kind ; sol:radiusKm ?radiusKm ; sol:hasRings ?rings .
  OPTIONAL { ?planet sol:discovered ?discovered }
  OPTIONAL { ?moon sol:orbits ?planet }
}
GROUP BY ?planet ?kind ?radiusKm ?rings ?discovered
ORDER BY DESC(?radiusKm)`)
	s.expect("#status", "8 rows in ")
	s.expect("th .type", "text|text|numeric|boolean|date|bigint")
	s.expect("tbody tr:first-child td", "sol:Jupiter|gas giant|69911.0|true|NULL|")
	s.expect(".tok-keyword", "SELECT")
	if *screenshot != "" {
		if err := os.WriteFile(*screenshot, result(s.page, chromedp.CaptureScreenshot()), 0o644); err != nil {
			s.t.Fatal(err)
		}
	}

	s.click("#language-sql")
	s.run("SELECT count(*) FROM sparql($$ SELECT ?p { ?p a sol:Planet FILTER(true) } $$)")
	s.expect("th, td", "countbigint|8")
	s.expect(".tok-keyword", "FILTER")
}

func (s session) meetError() {
	s.run("SELECT * {\n  ?s ?p \"😀é\" oops\n}")
	s.expect("#status", "Error at line 2, column 14")
	s.expect(".error-mark", "oops")
	s.expect("#output", "SQLSTATE 42601")

	s.click("#language-sql")
	s.run("SELECT 'é', nothing FROM prefixes")
	s.expect("#status", "Error at line 1, column 13")
	s.expect(".error-mark", "nothing")
}

func (s session) meetWarning() {
	s.run(`SELECT ?p { ?p sol:kind ?kind FILTER REGEX(?kind, "<b>(") }`)
	s.expect("#status", "0 rows in ")
	s.expect(".warning", `WARNING: the regular expression "<b>(" is malformed`)
}

func (s session) followIRI() {
	s.run("SELECT ?mine { sol:Luna sol:orbits ?mine }")
	s.expect("th", "mine")
	s.click(`#output button[title="` + sol + `Earth"]`)
	s.expect("td", "sol:Earth|rdfs:label|Erde@de")
	s.expect("td", "sol:Luna|sol:orbits|sol:Earth")

	result(s.page, chromedp.Evaluate[bool]("history.back(), true"))
	s.expect(".cm-content", "SELECT ?mine")
	s.expect("th", "mine")
}

func (s session) browseContents() {
	s.click(`#classes button[title="` + sol + `Star"]`)
	s.expect("th, td", "instancetext|sol:Sun")
	s.click(`#properties button[title="` + sol + `position"]`)
	s.expect("th", "subjecttext|valuebigint")

	s.write("SELECT * { ?s ")
	s.do(chromedp.KeyEvent("sol:rad"))
	s.expect(".cm-tooltip-autocomplete", "sol:radiusKm")
}

func (s session) saveView() {
	s.write(`SELECT ?name ?position { ?p sol:name ?name ; sol:position ?position FILTER(?name != "$$") } # comment`)
	save := func() {
		s.click("#save")
		s.do(chromedp.SendKeys(chromedp.CSS("#view-name"), "planets"))
		s.click("#view-create")
	}
	save()
	s.expect("#views", "planets")
	if got := s.psql("SELECT name, position + 1 FROM planets ORDER BY position DESC LIMIT 1"); got != "Neptune|9" {
		s.t.Errorf("psql reads %q", got)
	}
	save()
	s.expect("#view-error", "already exists")
	s.click("#view-close")

	s.click(`#views button[title="planets"]`)
	s.expect("th", "nametext|positionbigint")
}

func (s session) markupStaysText() {
	const markup = `<script>document.title = 'ran'</script><img src=x onerror="document.title = 'ran'">`
	s.run(`INSERT DATA { sol:Pluto a <javascript:document.title='ran'> ; sol:name """` + markup + `""" }`)
	s.expect("th, td", "changedbigint|2")
	s.expect("#classes", "javascript:document.title='ran'")
	s.click(`#classes button[title^="javascript:"]`)
	s.expect("td", "sol:Pluto")
	s.click("#output .iri")
	s.expect("td", markup)
	s.click(`#output button[title^="javascript:"]`)
	s.expect("#status", "1 row in")

	s.click("#language-sql")
	s.run(`SELECT 1 AS "<img src=x>"`)
	s.expect("th", "<img src=x>")
	s.run("SELECT $$" + markup + "$$::integer")
	s.expect(".error", markup)
	if !result(s.page, chromedp.Evaluate[bool](`document.title != "ran" && !document.querySelector("#output img, #output script")`)) {
		s.t.Error("data was taken for markup")
	}
}

func (s session) plan() {
	s.write("SELECT ?moon { ?moon sol:orbits ?planet . ?planet sol:orbits sol:Sun }")
	s.click("#plan")
	s.expect(".plan", "insum")
	s.click("#analyze")
	s.expect(".plan", "Execution Time")
}

func (s session) download() {
	dir := s.t.TempDir()
	behavior := browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir}
	if _, err := chromedp.CallBrowser(s.ctx, browser.SetDownloadBehavior, behavior); err != nil {
		s.t.Fatal(err)
	}
	s.click("#language-sql")
	s.run("SELECT n, 'a,b' AS text FROM generate_series(1, 2500) AS n; -- all")
	s.expect("#status", "The first 1,000 rows")
	s.click("#download")
	var file []byte
	eventually(func() bool {
		file, _ = os.ReadFile(filepath.Join(dir, "result.csv"))
		return len(file) > 0
	})
	if lines := strings.Fields(string(file)); len(lines) != 2501 || lines[0] != "n,text" || lines[2500] != `2500,"a,b"` {
		s.t.Errorf("the file has %d lines: %.100q", len(lines), file)
	}
}

func (s session) cancel() {
	const sleeping = "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT pg_sleep%'"
	s.click("#language-sql")
	s.run("SELECT pg_sleep(600)")
	if !eventually(func() bool { return s.psql(sleeping) == "1" }) {
		s.t.Fatalf("the query never started; the page shows %q", s.text(".cm-content, #status, #output"))
	}
	s.click("#cancel")
	s.expect("#status", "Cancelled after")
	if !eventually(func() bool { return s.psql(sleeping) == "0" }) {
		s.t.Error("the query still runs on the server")
	}
}

func (s session) allGraphs() {
	s.run("INSERT DATA { GRAPH sol:far { sol:Halley a sol:Comet } }")
	s.expect("th, td", "changedbigint|1")
	s.run("ASK { ?c a sol:Comet }")
	s.expect("th, td", "askboolean|false")
	s.click("#all-graphs")
	s.expect("#classes", "sol:Comet")
	s.click("#run")
	s.expect("th, td", "askboolean|true")
}
