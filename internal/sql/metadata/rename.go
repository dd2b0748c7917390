package metadata

import (
	"context"
	"encoding/json"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

const viewPrefix = "view/"

// view has the fields of a stored view, as the file format gives them, that hold names or offsets.
type view struct {
	SQL     string                       `json:"sql"`
	Columns []map[string]json.RawMessage `json:"columns"`
	Calls   map[int]json.RawMessage      `json:"calls"`
	Views   map[string]int               `json:"views"`
}

// changeView stores a view under a name, changed, and with its other fields as they were.
func changeView(ctx context.Context, tx *store.Tx, from, to string, change func(*view)) error {
	snap, err := tx.Snapshot()
	if err != nil {
		return err
	}
	stored, _ := snap.Meta(viewPrefix + from)
	defer snap.Release()
	var v view
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(stored), &v); err != nil {
		return err
	}
	change(&v)
	changed, err := json.Marshal(v)
	for _, layer := range [][]byte{[]byte(stored), changed} {
		if err == nil {
			err = json.Unmarshal(layer, &fields)
		}
	}
	if err == nil {
		changed, err = json.Marshal(fields)
	}
	if err == nil {
		err = tx.DeleteMeta(ctx, viewPrefix+from)
	}
	if err != nil {
		return err
	}
	return tx.SetMeta(ctx, viewPrefix+to, string(changed))
}

// Rename gives a view a new name or, if column is not negative, that column. The
// views that read it go on doing so, since their text is changed to match.
func Rename(ctx context.Context, tx *store.Tx, r *catalog.Relation, column int, name string, readers map[*catalog.Relation][]catalog.Read) error {
	viewName, oldColumns := name, []string(nil)
	if column >= 0 {
		viewName, oldColumns = r.Name, r.ColumnNames()[:column+1]
	}
	if err := redirect(ctx, tx, readers, r.Schema, viewName, oldColumns); err != nil {
		return err
	}
	err := changeView(ctx, tx, r.Name, viewName, func(v *view) {
		if column >= 0 {
			v.Columns[column]["name"], _ = json.Marshal(name) // a string always encodes
		}
	})
	if err != nil {
		return err
	}
	if column >= 0 {
		return MoveComments(ctx, tx, catalog.Subject{r.Schema, r.Name, r.Columns[column].Name}, catalog.Subject{r.Schema, r.Name, name})
	}
	return MoveComments(ctx, tx, catalog.Subject{r.Schema, r.Name}, catalog.Subject{r.Schema, name})
}

// Redirect changes the text of the views that read a table, so that they find it under another name.
func Redirect(ctx context.Context, tx *store.Tx, readers map[*catalog.Relation][]catalog.Read, schema, name string) error {
	return redirect(ctx, tx, readers, schema, name, nil)
}

// redirect also lets the readers go on using the given names for the first columns.
func redirect(ctx context.Context, tx *store.Tx, readers map[*catalog.Relation][]catalog.Read, schema, name string, columns []string) error {
	for reader, reads := range readers {
		err := changeView(ctx, tx, reader.Name, reader.Name, func(v *view) {
			var edits syntax.Edits
			for _, read := range reads {
				if read.Ref == nil {
					edits = append(edits, syntax.ReplaceName(v.SQL, read.Written, syntax.QuoteIdent(schema)+"."+syntax.QuoteIdent(name)))
				} else if len(columns) <= len(read.Columns) { // a reader older than the column does not see it
					edits = append(edits, syntax.Redirect(v.SQL, read.Ref, read.Schema, schema, name, columns)...)
				}
			}
			v.edit(edits)
			if width, isView := v.Views[reads[0].Name]; isView && reads[0].Schema == reader.Schema {
				delete(v.Views, reads[0].Name)
				v.Views[name] = width
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *view) edit(edits syntax.Edits) {
	calls := map[int]json.RawMessage{}
	for offset, columns := range v.Calls {
		calls[edits.Move(offset)] = columns
	}
	v.SQL, v.Calls = edits.Apply(v.SQL), calls
}
