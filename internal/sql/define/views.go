package define

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/metadata"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// readers returns the views that name a table, as they were when the statement began.
func (d *Definer) readers(t *schema.Table) map[*catalog.Relation][]catalog.Read {
	if must(graph.ViewsReading(d.snap, t.OID)) == nil { // which spares deriving the catalog
		return nil
	}
	return must(d.catalog().Readers(must(d.catalog().Find(t.Schema, t.Name))))
}

// viewsUsing lists those that read a table or, unless that is empty, one column of it.
func (d *Definer) viewsUsing(t *schema.Table, column string) (views []string) {
	if column == "" {
		return must(graph.ViewsReading(d.snap, t.OID))
	}
	for view, reads := range d.readers(t) {
		if graph.HasRelation(d.snap, view.Schema, view.Name) && slices.ContainsFunc(reads, func(r catalog.Read) bool {
			at := slices.Index(r.Columns, column)
			// A row type or an alias's list of columns depends on their places.
			return at >= 0 && (r.Used[at] || r.Ref == nil || at <= len(r.Ref.Alias.Columns))
		}) {
			views = append(views, view.Name)
		}
	}
	slices.Sort(views)
	return views
}

// redirectViews lets those that read a table follow it to another name.
func (d *Definer) redirectViews(t *schema.Table, to schema.Relation) {
	check(metadata.Redirect(d.Context, d.Tx, d.readers(t), to.Schema, to.Name))
}

func (d *Definer) dropViews(object string, views []string, cascade bool) {
	if views == nil {
		return
	}
	if !cascade {
		check(errDependent(object, "view "+views[0]))
	}
	for _, name := range must(graph.DropWithUsers(d.Context, d.Tx, d.snap, views)) {
		d.Notice(sqlerr.SuccessfulCompletion, "drop cascades to view "+name)
		d.moveComments(catalog.Subject{schema.Public, name}, catalog.Subject{})
	}
	d.reload()
}
