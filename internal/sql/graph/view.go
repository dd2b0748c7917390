package graph

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// viewPrefix and a view's name are its key in the store's metadata.
const viewPrefix = "view/"

// view is stored as JSON, so its tags are part of the file format.
type view struct {
	SQL     string         `json:"sql"`
	Columns []storedColumn `json:"columns"`
	Dates   schema.Dates   `json:"dates"`
	bindings
}

// bindings fix what a view's text meant when it was created, so that its columns
// stay the same whatever happens to the data.
type bindings struct {
	// Schemas has the schema of each unqualified relation name.
	Schemas map[string]string `json:"schemas,omitempty"`
	// Calls has the columns of each sparql() call, by its byte offset in SQL.
	Calls   map[int][]storedColumn `json:"calls,omitempty"`
	Classes map[string]*classTable `json:"classes,omitempty"`
	// Views has the number of columns of each view that the text names.
	Views map[string]int `json:"views,omitempty"`
	// Tables has the columns that each declared table had.
	Tables map[value.OID][]string `json:"tables,omitempty"`
}

type storedColumn struct {
	Name   string       `json:"name"`
	Type   value.OID    `json:"type"`
	Typmod value.Typmod `json:"typmod"`
}

func storedColumns(columns []source.Column) []storedColumn {
	stored := make([]storedColumn, len(columns))
	for i, c := range columns {
		stored[i] = storedColumn{c.Name, c.Type.OID, c.Typmod}
	}
	return stored
}

func sourceColumns(stored []storedColumn) []source.Column {
	columns := make([]source.Column, len(stored))
	for i, c := range stored {
		columns[i] = source.Column{Name: c.Name, Type: value.ByOID(c.Type), Typmod: c.Typmod}
	}
	return columns
}

// readView returns nil if there is no such view.
func readView(snap *store.Snapshot, name string) (*view, error) {
	text, ok := snap.Meta(viewPrefix + name)
	if !ok {
		return nil, nil
	}
	v := &view{}
	if err := json.Unmarshal([]byte(text), v); err != nil {
		return nil, sqlerr.New(sqlerr.DataCorrupted, `cannot read the definition of view "%s": %w`, name, err)
	}
	return v, nil
}

func viewNames(snap *store.Snapshot) []string {
	var names []string
	for _, key := range snap.MetaKeys(viewPrefix) {
		names = append(names, strings.TrimPrefix(key, viewPrefix))
	}
	slices.Sort(names)
	return names
}

func parseSelect(text string) (*syntax.Select, error) {
	parsed, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}
	if len(parsed) == 1 && parsed[0].Params == 0 {
		if q, ok := parsed[0].Statement.(*syntax.Select); ok {
			return q, nil
		}
	}
	return nil, sqlerr.New(sqlerr.UndefinedParameter, "a view must be one query without parameters")
}

func (r *Resolver) view(name string) (*source.View, error) {
	v, err := readView(r.snapshot, name)
	if v == nil {
		return nil, err
	}
	q, err := parseSelect(v.SQL)
	if err != nil {
		return nil, err
	}
	r.needs.views = append(r.needs.views, name)
	if r.record != nil {
		r.record.Views[name] = len(v.Columns)
	}
	body := *r
	body.record, body.replay = nil, v.bindings
	result := &source.View{Query: q, Catalog: &body}
	if result.Dates, err = v.Dates.Settings(); err != nil {
		return nil, err
	}
	for _, c := range v.Columns {
		result.Columns = append(result.Columns, c.Name)
	}
	if n, ok := r.replay.Views[name]; ok && n < len(v.Columns) {
		result.Columns = result.Columns[:n]
		result.Query = selectColumns(q, result.Columns, len(v.Columns))
	}
	return result, nil
}

// selectColumns returns the first columns of q, which has the given width. That
// keeps a * in one view from growing when the view it reads is replaced.
func selectColumns(q *syntax.Select, names []string, width int) *syntax.Select {
	from := &syntax.DerivedTable{Query: q, Alias: syntax.Alias{Name: "view"}}
	body := &syntax.SimpleSelect{From: []syntax.TableExpr{from}}
	for i := range width {
		column := syntax.Ident{Name: strconv.Itoa(i)}
		from.Alias.Columns = append(from.Alias.Columns, syntax.ColumnDef{Ident: column})
		if i < len(names) {
			body.Targets = append(body.Targets, syntax.Target{Expr: &syntax.ColumnRef{Parts: []syntax.Ident{column}}})
		}
	}
	return &syntax.Select{Body: body}
}

// Planner returns the columns of a query, whose names it resolves with r.
type Planner func(q *syntax.Select, r *Resolver) ([]source.Column, error)

// CreateView stores a view. The text is the one that create was parsed from, and
// r must be on the snapshot of tx.
func (r *Resolver) CreateView(tx *store.Tx, create *syntax.CreateView, text string, plan Planner) error {
	name := create.Name.Name
	old, err := r.replaced(create)
	if err != nil {
		return err
	}
	v := &view{SQL: text[create.QuerySpan.Start:create.QuerySpan.End], Dates: schema.DatesOf(r.options.Dates), bindings: bindings{
		Schemas: map[string]string{}, Calls: map[int][]storedColumn{}, Classes: map[string]*classTable{}, Views: map[string]int{},
		Tables: map[value.OID][]string{},
	}}
	// The text is parsed again by itself, so that offsets count as they will later.
	q, err := parseSelect(v.SQL)
	if err != nil {
		return err
	}
	r.record = &v.bindings
	columns, err := plan(q, r)
	if err != nil {
		return shifted(err, create.QuerySpan.Start)
	}
	if slices.Contains(r.needs.views, name) {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, `view "%s" cannot be defined in terms of itself`, name)
	}
	if v.Columns, err = viewColumns(columns, create.Columns); err != nil {
		return err
	}
	if old != nil {
		if err := checkReplacement(old.Columns, v.Columns); err != nil {
			return err
		}
	}
	encoded, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return tx.SetMeta(r.ctx, viewPrefix+name, string(encoded))
}

func shifted(err error, offset int) error {
	if e, ok := err.(*sqlerr.Error); ok && e.Position > 0 { //nolint:errorlint // a wrapped error has no position of its own
		return e.At(e.Position - 1 + offset)
	}
	return err
}

// replaced checks the name of a new view, and returns the view that has it now.
func (r *Resolver) replaced(create *syntax.CreateView) (*view, error) {
	declared, err := schema.Of(r.snapshot)
	if err != nil {
		return nil, err
	}
	name, home := create.Name.Name, create.Name.Schema
	exists := func(name string) bool { return name == publicSchema || declared.Namespace(name) != nil }
	if first := slices.IndexFunc(r.options.SearchPath, exists); home == "" && first >= 0 {
		home = r.options.SearchPath[first]
	}
	switch {
	case create.Temporary:
		return nil, sqlerr.Unsupported("CREATE TEMPORARY VIEW")
	case len(create.Options) > 0:
		return nil, sqlerr.Unsupported(`view option "%s"`, create.Options[0].Name).At(create.Options[0].Pos())
	case home == "":
		return nil, sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in").WithHint("Views live in schema public.")
	case !exists(home) && !isBuiltinSchema(home):
		return nil, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, home)
	case home != publicSchema:
		return nil, ErrViewOutsidePublic(home)
	}
	old, err := readView(r.snapshot, name)
	switch isTable := name == quadsTable || name == prefixesTable || declared.Named(home, name).Kind() != ""; {
	case isTable && create.Replace:
		return nil, errNotView(name)
	case isTable, old != nil && !create.Replace:
		return nil, sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
	}
	return old, err
}

func isBuiltinSchema(name string) bool {
	return name == classesSchema || name == "pg_catalog" || name == "information_schema"
}

// ErrViewOutsidePublic refuses a view in another schema, which exists.
func ErrViewOutsidePublic(schemaName string) error {
	err := sqlerr.Unsupported("a view in schema %s", schemaName)
	if isBuiltinSchema(schemaName) {
		err = sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", schemaName)
	}
	return err.WithHint("Views live in schema public.")
}

func errNotView(name string) error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a view`, name)
}

func viewColumns(columns []source.Column, names []syntax.Ident) ([]storedColumn, error) {
	if len(names) > len(columns) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
	}
	stored, seen := storedColumns(columns), map[string]bool{}
	for i := range stored {
		c := &stored[i]
		if i < len(names) {
			c.Name = names[i].Name
		}
		if seen[c.Name] {
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, c.Name)
		}
		if columns[i].Type.Category == value.CategoryPseudo {
			return nil, sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, c.Name, columns[i].Type)
		}
		seen[c.Name] = true
	}
	return stored, nil
}

// checkReplacement keeps valid whatever reads a view, by letting it only gain columns.
func checkReplacement(old, now []storedColumn) error {
	refuse := func(format string, args ...any) error {
		return sqlerr.New(sqlerr.InvalidTableDefinition, format, args...).WithHint("Drop the view and create it again.")
	}
	if len(now) < len(old) {
		return refuse("cannot drop columns from view")
	}
	for i, c := range old {
		if c.Name != now[i].Name {
			return refuse(`cannot change name of view column "%s" to "%s"`, c.Name, now[i].Name)
		}
		if c != now[i] {
			return refuse(`cannot change data type of view column "%s" from %s to %s`,
				c.Name, value.ByOID(c.Type).Format(c.Typmod), value.ByOID(now[i].Type).Format(now[i].Typmod))
		}
	}
	return nil
}

// DropViews removes views, and returns what the client should be told.
func (r *Resolver) DropViews(tx *store.Tx, drop *syntax.DropView) (notices []string, err error) {
	var doomed []string
	for _, name := range drop.Names {
		relation, err := r.Relation(name)
		switch {
		case err != nil:
			return nil, err
		case relation.Table != nil:
			return nil, errNotView(name.Name)
		case relation.View != nil:
			doomed = append(doomed, name.Name)
		case drop.IfExists:
			notices = append(notices, fmt.Sprintf(`view "%s" does not exist, skipping`, name.Name))
		default:
			return nil, sqlerr.New(sqlerr.UndefinedTable, `view "%s" does not exist`, name.Name)
		}
	}
	users, err := viewUsers(r.snapshot)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(doomed); i++ {
		for _, user := range users[doomed[i]] {
			if slices.Contains(doomed, user) {
				continue
			}
			if !drop.Cascade {
				return nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop view %s because other objects depend on it", doomed[i]).
					WithDetail("view %s depends on view %s", user, doomed[i]).
					WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
			}
			doomed, notices = append(doomed, user), append(notices, "drop cascades to view "+user)
		}
	}
	return notices, deleteViews(r.ctx, tx, doomed)
}

func deleteViews(ctx context.Context, tx *store.Tx, names []string) error {
	for _, name := range names {
		if err := tx.DeleteMeta(ctx, viewPrefix+name); err != nil {
			return err
		}
	}
	return nil
}

// viewUsers maps each view to those that name it.
func viewUsers(snap *store.Snapshot) (map[string][]string, error) {
	users := map[string][]string{}
	for _, name := range viewNames(snap) {
		v, err := readView(snap, name)
		if err != nil {
			return nil, err
		}
		for used := range v.Views {
			users[used] = append(users[used], name)
		}
	}
	return users, nil
}
