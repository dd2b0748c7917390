package tables

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/testenv"
	engine "github.com/tpgwire/tpgwire/internal/sql"
)

var seed = flag.Uint64("seed", 1, "the first seed of the random statements")

// In a template, {a|b} is a choice, # a small number and ? one that may be NULL. No statement
// gives one row the key that another gives up, where PostgreSQL's outcome depends on its order of rows.
var templates = strings.Split(`INSERT INTO p VALUES (#, ?, '{a|b|c|d|e|f}')
INSERT INTO p VALUES (#, #, 'x'), (#, #, 'y') ON CONFLICT DO NOTHING RETURNING *
INSERT INTO p VALUES (#, ?, 'u') ON CONFLICT (id) DO UPDATE SET name = p.name || excluded.name WHERE length(p.name) < 3 RETURNING *
INSERT INTO c VALUES (#, ?, ?, ?)
INSERT INTO c SELECT id + #, id, code, NULL FROM p WHERE id = # ON CONFLICT DO NOTHING
INSERT INTO c SELECT id + #, id, NULL, # FROM p WHERE id > # ON CONFLICT DO NOTHING
INSERT INTO bag VALUES (?, #.{0|5|50}), (?, NULL)
INSERT INTO bag SELECT id, # FROM c WHERE id {<|>|=} #
UPDATE p SET {id = #|code = ?|name = 'z'|id = #, code = #} WHERE id = # RETURNING *
UPDATE c SET {id = #|p = ?|code = ?|n = ?} WHERE id = # RETURNING *
UPDATE c SET p = p.id FROM p WHERE p.id = c.n RETURNING c.id, p.name
UPDATE bag SET x = x + 1 WHERE {c = #|x > #|c IS NULL}
DELETE FROM p WHERE {id = #|code = #|name = 'x'} RETURNING id
DELETE FROM c WHERE {id = #|p = #|n < #}
DELETE FROM bag {WHERE x = #|USING c WHERE c.id = bag.c AND c.n > #|WHERE x IS NULL}
SELECT * FROM {p|c} WHERE {id|code} {=|<|>=|<>} #
SELECT * FROM bag WHERE x {=|<|>=} #{|.5}
SELECT p.name, count(c.id), sum(x) FROM p LEFT JOIN c ON c.p = p.id LEFT JOIN bag ON bag.c = c.id GROUP BY p.id
{BEGIN|COMMIT|COMMIT|ROLLBACK|SAVEPOINT s|ROLLBACK TO s}
ALTER TABLE c {DROP CONSTRAINT to_p|ADD CONSTRAINT to_p FOREIGN KEY (p) REFERENCES p ON DELETE <action> ON UPDATE <action>}
ALTER TABLE c {DROP CONSTRAINT to_code|ADD CONSTRAINT to_code FOREIGN KEY (code) REFERENCES p (code) ON DELETE <action> ON UPDATE <action>}
ALTER TABLE bag {DROP CONSTRAINT to_c|ADD CONSTRAINT to_c FOREIGN KEY (c) REFERENCES c ON DELETE CASCADE ON UPDATE CASCADE}
ALTER TABLE c {DROP CONSTRAINT c_pkey CASCADE|ADD CONSTRAINT c_pkey PRIMARY KEY (id)|ALTER n {SET|DROP} NOT NULL|ALTER n TYPE {bigint|int}}
ALTER TABLE c {DROP CONSTRAINT small|ADD CONSTRAINT small CHECK (n < #)}`, "\n")

var choice = regexp.MustCompile(`\{[^{}]*\}|[#?]`)

func instantiate(r *rand.Rand, text string) string {
	text = strings.ReplaceAll(text, "<action>", "{CASCADE|SET NULL|NO ACTION|RESTRICT}")
	for choice.MatchString(text) {
		text = choice.ReplaceAllStringFunc(text, func(found string) string {
			if options := strings.Split(strings.Trim(found, "{}"), "|"); len(options) > 1 {
				return options[r.IntN(len(options))]
			} else if found == "?" && r.IntN(4) == 0 {
				return "NULL"
			}
			return strconv.Itoa(r.IntN(12))
		})
	}
	return text
}

// graphModel gives in SQL the statements that the Direct Mapping makes of table p, and the links to it.
const graphModel = `SELECT 'urn:db:p/id=' || id, 'urn:db:p#' || k, v FROM p, LATERAL (VALUES ('id', id::text), ('code', code::text), ('name', name)) cells (k, v) WHERE v IS NOT NULL
	UNION ALL SELECT c.id::text, 'p', 'urn:db:p/id=' || p.id FROM c JOIN p ON p.id = c.p WHERE EXISTS (SELECT FROM pg_constraint WHERE conname = 'to_p')
	UNION ALL SELECT c.id::text, 'code', 'urn:db:p/id=' || p.id FROM c JOIN p USING (code) WHERE EXISTS (SELECT FROM pg_constraint WHERE conname = 'to_code')`

const graphFound = `SELECT subject, predicate, object FROM quads WHERE predicate LIKE 'urn:db:p#%'
	UNION ALL SELECT id.object, substr(link.predicate, 14), link.object FROM quads link JOIN quads id USING (subject)
	WHERE link.predicate LIKE 'urn:db:c#ref-%' AND id.predicate = 'urn:db:c#id'`

func randomStatements(t *testing.T, server *pgserver.Server) {
	for n := range uint64(testenv.Size(2, 40)) {
		t.Run(fmt.Sprint(*seed+n), func(t *testing.T) {
			r, store := rand.New(rand.NewPCG(*seed+n, 0)), serve(t)
			ours, oracle := connect(t, store.url), connect(t, emptyDatabase(t, server))
			both := func(statement string) {
				t.Helper()
				got, want := ask(t, ours, statement), ask(t, oracle, statement)
				// Of two constraints that one statement breaks, either may be named.
				if got.outcome != want.outcome && (got.wording == "" || want.wording == "") {
					t.Fatalf("%s\n got %v\nwant %v", statement, got, want)
				}
			}
			both("CREATE TABLE p (id int PRIMARY KEY, code int UNIQUE, name varchar(2) NOT NULL)")
			both("CREATE TABLE c (id int PRIMARY KEY, p int CONSTRAINT to_p REFERENCES p ON DELETE CASCADE, code bigint, n int)")
			both("CREATE TABLE bag (c int, x numeric)")
			for i := range 1000 {
				if both(instantiate(r, templates[r.IntN(len(templates))])); ours.TxStatus() == 'E' {
					both("ROLLBACK TO s")
				}
				if ours.TxStatus() == 'E' || i%50 == 0 {
					both("COMMIT")
					both("SELECT p::text FROM p UNION ALL SELECT c::text FROM c UNION ALL SELECT bag::text FROM bag")
					_, got, _ := strings.Cut(ask(t, ours, graphFound).outcome, "\n")
					if _, want, _ := strings.Cut(ask(t, oracle, graphModel).outcome, "\n"); got != want {
						t.Fatalf("the graph has\n%s\nwant\n%s", got, want)
					}
					if check(t, engine.CheckTables(t.Context(), store.Store)); r.IntN(3) == 0 {
						check(t, store.Store.Compact(t.Context()))
					}
				}
			}
			both("COMMIT")
		})
	}
}
