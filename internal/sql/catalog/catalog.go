package catalog

import (
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Catalog is one session's view of the catalog. Set it as the Objects of the
// session's function.Env; that is how the catalog functions find it. The goroutines
// of one statement may use it at once, but for its volatile functions.
type Catalog struct {
	source Source
	shared *Shared
	latest atomic.Pointer[contents]
}

// New returns the catalog of a session.
func New(source Source, shared *Shared) *Catalog { return &Catalog{source: source, shared: shared} }

// Shared keeps what the sessions of one store have derived from its relations, so that
// a new connection finds the catalog ready. The zero Shared is ready for use.
type Shared struct {
	mu     sync.Mutex
	recent []*description // the latest first
}

// keptDescriptions bounds those of Shared, which differ by snapshot, user and database.
const keptDescriptions = 4

// contents is the catalog for one list of relations.
type contents struct {
	*Catalog
	*description
}

// description is the part of contents that is the same in each session of one user.
type description struct {
	database, user   string
	schemas          []Schema
	own              []Relation // the source's
	comments         map[Subject]string
	byName           map[qualifiedName]*Relation
	byOID            map[value.OID]*Relation
	rows             sync.Map // of each *Table
	constraints      []*constraint
	indexes          []*index
	constraintsByOID map[value.OID]*constraint
	linked           map[value.OID]bool // the tables at either end of a foreign key
	usages           sync.Map           // by the OID of each view
}

func (d *description) isOf(own []Relation) bool {
	return len(d.own) == len(own) && (len(own) == 0 || &d.own[0] == &own[0])
}

func (c *Catalog) contents() (*contents, error) {
	own, err := c.source.Relations()
	if err != nil {
		return nil, err
	}
	if old := c.latest.Load(); old != nil && old.isOf(own) {
		return old, nil
	}
	d, err := c.describe(own)
	if err != nil {
		return nil, err
	}
	latest := &contents{c, d}
	c.latest.Store(latest)
	return latest, nil
}

func (c *Catalog) describe(own []Relation) (_ *description, err error) {
	id, shared := c.source.Identity(), c.shared
	shared.mu.Lock()
	defer shared.mu.Unlock()
	for _, d := range shared.recent {
		if d.isOf(own) && d.database == id.Database && d.user == id.User {
			return d, nil
		}
	}
	d := &description{
		database: id.Database, user: id.User, schemas: c.allSchemas(), own: own,
		byName: map[qualifiedName]*Relation{}, byOID: map[value.OID]*Relation{}, linked: map[value.OID]bool{},
	}
	if d.comments, err = c.source.Comments(); err != nil {
		return nil, err
	}
	for r := range d.relations() {
		d.byName[qualifiedName{r.Schema, r.Name}], d.byOID[r.OID] = r, r
	}
	for r := range d.sequences() {
		d.byName[qualifiedName{r.Schema, r.Name}], d.byOID[r.OID] = r, r
	}
	d.describeConstraints()
	// Without a running query, the comments may be those of a later snapshot.
	if again, err := c.source.Relations(); err != nil || !d.isOf(again) {
		return d, err
	}
	shared.recent = append([]*description{d}, shared.recent[:min(len(shared.recent), keptDescriptions-1)]...)
	return d, nil
}

func (c *Catalog) allSchemas() []Schema { return slices.Concat(systemSchemas, c.source.Schemas()) }

// relations yields the system's tables and views, and then the source's.
func (d *description) relations() iter.Seq[*Relation] {
	return func(yield func(*Relation) bool) {
		for _, t := range systemTables().all {
			if !yield(&t.Relation) {
				return
			}
		}
		for i := range d.own {
			if d.own[i].Sequence == nil && !yield(&d.own[i]) {
				return
			}
		}
	}
}

func (r *Relation) isSystem() bool { return r.OID < FirstUserOID }

// IsView reports whether the relation is a view, the system's included.
func (r *Relation) IsView() bool {
	return r.Definition != "" || r.isSystem() && systemTables().byOID[r.OID].view
}

// Kind is "table", "view", "index" or "sequence".
func (r *Relation) Kind() string {
	switch {
	case r.IsView():
		return "view"
	case r.index != nil:
		return "index"
	case r.Sequence != nil:
		return "sequence"
	}
	return "table"
}

// derivedOID marks the OIDs of row types, rules and roles.
const derivedOID = 1 << 31

func schemaOID(schemas []Schema, name string) value.OID {
	for _, s := range schemas {
		if s.Name == name {
			return s.OID
		}
	}
	return 0
}

func schemaName(schemas []Schema, oid value.OID) string {
	for _, s := range schemas {
		if s.OID == oid {
			return s.Name
		}
	}
	return ""
}

// searchPath returns the schemas of search_path that exist, with pg_catalog
// first if it is implicit.
func (c *Catalog) searchPath(implicit bool) []string {
	var path []string
	listed, schemas := c.source.SearchPath(), c.allSchemas()
	if implicit && !slices.Contains(listed, catalogSchema) {
		path = append(path, catalogSchema)
	}
	for _, name := range listed {
		if schemaOID(schemas, name) != 0 && !slices.Contains(path, name) {
			path = append(path, name)
		}
	}
	return path
}

// find returns the relation that a name means; the schema may be empty.
func (c *contents) find(schema, name string) *Relation {
	if schema != "" {
		return c.byName[qualifiedName{schema, name}]
	}
	for _, schema := range c.searchPath(true) {
		if r := c.byName[qualifiedName{schema, name}]; r != nil {
			return r
		}
	}
	return nil
}

// The functions that fill tables, by name. The names of the two schemas do
// not clash. A table without a function is empty.
var (
	// describers depend only on the relations, so their rows are kept, but for those of pathBound.
	describers = byName(map[string]func(*contents, *rowSet){
		"pg_class": (*contents).classes, "pg_attribute": (*contents).attributes, "pg_type": (*contents).types,
		"pg_description": (*contents).descriptions, "pg_rewrite": (*contents).rules, "pg_depend": (*contents).depends,
		"pg_proc": (*contents).procedures, "pg_aggregate": (*contents).aggregates, "pg_operator": (*contents).operatorRows,
		"pg_cast": (*contents).casts, "pg_tables": (*contents).tables, "pg_views": (*contents).views,
		`pg_stat_all_tables pg_stat_user_tables pg_stat_sys_tables pg_statio_all_tables pg_statio_user_tables pg_statio_sys_tables
			pg_stat_xact_all_tables pg_stat_xact_user_tables pg_stat_xact_sys_tables`: (*contents).tableStatistics,

		"pg_attrdef": (*contents).defaults, "pg_sequence": (*contents).sequenceRows, "pg_sequences": (*contents).sequenceList,
		"sequences":         (*contents).standardSequences,
		"check_constraints": (*contents).standardChecks,
		"pg_constraint":     (*contents).constraintRows, "pg_index": (*contents).indexRows, "pg_indexes": (*contents).indexList,
		"table_constraints": (*contents).standardConstraints, "key_column_usage": (*contents).standardKeyColumns,
		"referential_constraints": (*contents).standardReferences, "constraint_table_usage constraint_column_usage": (*contents).standardConstraintUsage,
		"tables": (*contents).standardTables, "views": (*contents).standardViews, "columns": (*contents).standardColumns,
		"routines": (*contents).standardRoutines, "parameters": (*contents).standardParameters,
		"column_udt_usage": (*contents).standardColumnTypes, "element_types": (*contents).standardElementTypes,
		"view_table_usage view_column_usage":                                      (*contents).standardViewUsage,
		"table_privileges column_privileges role_table_grants role_column_grants": (*contents).standardTableGrants,
		"routine_privileges role_routine_grants":                                  (*contents).standardRoutineGrants,
	})
	// pathBound are the tables that show SQL, which follows the search path, or the state of sequences.
	pathBound = []string{"pg_views", "views", "pg_attrdef", "columns", "pg_sequences"}
	// reporters tell of the server and the session, and need no relations.
	reporters = byName(map[string]func(*Catalog, *rowSet){
		"pg_namespace": (*Catalog).namespaces, "pg_database": (*Catalog).databases, "pg_settings": (*Catalog).settings,
		"pg_roles pg_authid": (*Catalog).roleRows, "pg_user pg_shadow": (*Catalog).userRows, "pg_group": (*Catalog).groups,
		"pg_auth_members": (*Catalog).memberships, "pg_locks": (*Catalog).locks, "pg_stat_activity": (*Catalog).activity,
		"pg_stat_ssl pg_stat_gssapi": (*Catalog).encryption, "pg_stat_database pg_stat_database_conflicts": (*Catalog).databaseStatistics,
		"pg_stat_archiver pg_stat_bgwriter pg_stat_wal": (*Catalog).serverStatistics,
		"pg_prepared_statements":                        (*Catalog).preparedStatements, "pg_cursors": (*Catalog).cursors,
		"pg_range": (*Catalog).ranges, "pg_am": (*Catalog).accessMethods, "pg_collation": (*Catalog).collations,
		"pg_opclass": (*Catalog).operatorClassRows, "pg_language": (*Catalog).languages, "pg_tablespace": (*Catalog).tablespaces,
		"pg_timezone_names": (*Catalog).zoneNames, "pg_timezone_abbrevs": (*Catalog).zoneAbbreviations,

		"schemata": (*Catalog).standardSchemas, "character_sets": (*Catalog).standardCharacterSets, "collations": (*Catalog).standardCollations,
		"information_schema_catalog_name": (*Catalog).standardCatalogName, "enabled_roles applicable_roles": (*Catalog).standardRoles,
	})
)

// byName splits the keys that are several names.
func byName[F any](grouped map[string]F) map[string]F {
	each := map[string]F{}
	for names, f := range grouped {
		for name := range strings.FieldsSeq(names) {
			each[name] = f
		}
	}
	return each
}

// Rows computes the rows of a table, which must not be changed. After the
// table's Columns, each row has its HiddenColumns.
func (c *Catalog) Rows(t *Table) ([][]value.Value, error) {
	set := rowSet{table: t}
	if report := reporters[t.Name]; report != nil {
		report(c, &set)
	}
	describe := describers[t.Name]
	if describe == nil {
		return set.rows, nil
	}
	contents, err := c.contents()
	if err != nil {
		return nil, err
	}
	if rows, ok := contents.rows.Load(t); ok {
		return rows.([][]value.Value), nil
	}
	if describe(contents, &set); !slices.Contains(pathBound, t.Name) {
		contents.rows.Store(t, set.rows)
	}
	return set.rows, nil
}
