package table

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// keySet maps keys to their rows.
type keySet map[uint64][]keyed

type keyed struct {
	key     Row
	subject store.ID
}

func hashKey(key Row) (hash uint64) {
	for _, v := range key {
		hash = value.Hash(hash, v)
	}
	return hash
}

func (s keySet) add(key Row, subject store.ID) {
	hash := hashKey(key)
	s[hash] = append(s[hash], keyed{key, subject})
}

// find returns a row with the key for which counts holds.
func (s keySet) find(key Row, counts func(store.ID) bool) (store.ID, bool) {
	for _, entry := range s[hashKey(key)] {
		if slices.EqualFunc(entry.key, key, value.Equal) && counts(entry.subject) {
			return entry.subject, true
		}
	}
	return 0, false
}

func (s keySet) has(key Row) bool {
	_, ok := s.find(key, func(store.ID) bool { return true })
	return ok
}

// uniqueness judges rows by one unique index, against one snapshot.
type uniqueness struct {
	*schema.Index
	w       *Writer
	rows    *rows
	columns []int // -1 for an expression
	// claimed has the keys of the rows that are about to be written.
	claimed keySet
	// stored has the keys of all rows, if the index has only expressions.
	stored keySet
}

func (w *Writer) uniqueness(r *rows) (all []*uniqueness) {
	for _, x := range r.Indexes {
		if x.Unique {
			all = append(all, &uniqueness{Index: x, w: w, rows: r, columns: r.Positions(x.Columns()), claimed: keySet{}})
		}
	}
	return all
}

func (u *uniqueness) plain() bool { return u.Where == nil && !slices.Contains(u.columns, -1) }

// keys returns that of each row, or nil where the index lets a row pass.
func (u *uniqueness) keys(input []Row) []Row {
	keys := make([]Row, len(input))
	var covered []int
	if u.Where != nil {
		for i, verdict := range u.w.compute(planned(u.w, u.rows.Table, u.Where, func() []binder.Output {
			return []binder.Output{outputOf(u.Where, Condition)}
		}), input) {
			if verdict[0].Bool() {
				covered = append(covered, i)
			}
		}
	} else {
		for i := range input {
			covered = append(covered, i)
		}
	}
	for n, key := range u.computeKeys(pickRows(input, covered)) {
		if u.NullsNotDistinct || !slices.ContainsFunc(key, value.Value.IsNull) {
			keys[covered[n]] = key
		}
	}
	return keys
}

func pickRows(input []Row, places []int) []Row {
	picked := make([]Row, len(places))
	for i, at := range places {
		picked[i] = input[at]
	}
	return picked
}

func (u *uniqueness) computeKeys(input []Row) []Row {
	if !slices.Contains(u.columns, -1) {
		for i, row := range input {
			input[i] = pick(row, u.columns)
		}
		return input
	}
	return u.w.compute(planned(u.w, u.rows.Table, u.Index, func() (outputs []binder.Output) {
		for _, key := range u.Keys {
			e := key.Expression
			if e == nil {
				e = &schema.Expression{SQL: key.SQL()}
			}
			outputs = append(outputs, outputOf(e, source.Column{}))
		}
		return outputs
	}), input)
}

// holder returns a row of the snapshot that has the key and for which counts holds, or 0.
func (u *uniqueness) holder(key Row, counts func(store.ID) bool) store.ID {
	if slices.Max(u.columns) < 0 {
		subject, _ := u.storedKeys().find(key, counts)
		return subject
	}
	for subject := range u.rows.find(u.columns, key) {
		if counts(subject) && (u.plain() || slices.EqualFunc(u.keys([]Row{u.rows.row(subject)})[0], key, value.Equal)) {
			return subject
		}
	}
	return 0
}

func (u *uniqueness) storedKeys() keySet {
	if u.stored == nil {
		u.stored = keySet{}
		for subjects := range chunks(u.rows.members()) {
			for i, key := range u.keys(u.rows.all(subjects)) {
				if key != nil {
					u.w.charge(key)
					u.stored.add(key, subjects[i])
				}
			}
		}
	}
	return u.stored
}
