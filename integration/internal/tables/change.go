package tables

import (
	"fmt"
	"strings"
)

// Change is a difference between two graphs, as lines of N-Triples.
type Change struct{ Removed, Added []string }

// Change rewrites one row in every so many, and returns what that does to the
// graph. Half of those rows also get a new IRI: one is deleted, and one inserted.
// It works once, on tables as they were when WriteRDF read them.
func (db DB) Change(vocabulary string, every int) (Change, error) {
	var change Change
	tables, err := list(db.DB, "main")
	if err != nil {
		return change, err
	}
	for _, t := range tables {
		if err := db.changeTable(t, vocabulary, every, &change); err != nil {
			return change, fmt.Errorf("changing %s: %w", t.name, err)
		}
	}
	return change, nil
}

func (db DB) changeTable(t table, vocabulary string, every int, change *Change) error {
	picked := fmt.Sprintf(" WHERE hash(rowid) %% %d = 1", every)
	values := []string{"CASE WHEN hash(id) % 2 = 0 THEN id || 'n' ELSE id END AS id"}
	var names []string
	for _, c := range t.columns {
		names = append(names, fmt.Sprintf("%q", c.name))
		if c.name != "id" {
			values = append(values, fmt.Sprintf("CAST(%s AS %s) AS %q", c.changed(), c.kind, c.name))
		}
	}
	_, err := db.Exec(fmt.Sprintf(`CREATE TABLE old_rows AS %[1]s;
		CREATE TABLE new_rows AS SELECT %[2]s FROM old_rows;
		DELETE FROM %[3]q %[4]s;
		INSERT INTO %[3]q SELECT %[5]s FROM new_rows`,
		t.rows(vocabulary)+picked, strings.Join(values, ", "), t.name, picked, strings.Join(names, ", ")))
	if err != nil {
		return err
	}
	before, after := t.statements(vocabulary, "old_rows"), t.statements(vocabulary, "new_rows")
	if err := db.appendLines(&change.Removed, before+" EXCEPT "+after+" ORDER BY 1"); err != nil {
		return err
	}
	if err := db.appendLines(&change.Added, after+" EXCEPT "+before+" ORDER BY 1"); err != nil {
		return err
	}
	_, err = db.Exec("DROP TABLE old_rows; DROP TABLE new_rows")
	return err
}

// changed is an expression for another value, often one that the graph lacks.
// Integers stay, as they may be keys, and short texts stay among the known codes.
func (c column) changed() string {
	var format string
	switch kind, _, _ := strings.Cut(c.kind, "("); kind {
	case "VARCHAR":
		format = "CASE WHEN length(%[1]q) > 25 AND NOT starts_with(%[1]q, " + quote(Base) + ") THEN %[1]q || '.' " +
			"ELSE lag(%[1]q, 1, %[1]q) OVER (ORDER BY old_rows.id) END"
	case "DECIMAL", "DOUBLE":
		format = "%q + 0.01"
	case "DATE", "TIMESTAMP":
		format = "%q + INTERVAL 1 DAY"
	case "BOOLEAN":
		format = "NOT %q"
	default:
		format = "%q"
	}
	return fmt.Sprintf(format, c.name)
}

func (db DB) appendLines(lines *[]string, query string) error {
	rows, err := db.Query(query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var line string
		if err := rows.Scan(&line); err != nil {
			return err
		}
		*lines = append(*lines, line)
	}
	return rows.Err()
}
