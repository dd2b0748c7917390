package catalog

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Index is one of a table.
type Index struct {
	OID                      value.OID
	Name, Method             string
	Unique, NullsNotDistinct bool
	Keys                     []IndexKey
	Include                  []int
	// Where is SQL, or empty.
	Where string
}

// IndexKey is a column, from 0, or with -1 an expression.
type IndexKey struct {
	Column int
	Type   *value.Type
	// SQL names the column or is the expression. Suffix has the operator class and the order.
	SQL, Suffix string
}

// index is one with its place in the catalog.
type index struct {
	Index
	table, relation *Relation
	// key is the constraint that it belongs to, if any.
	key *constraint
}

var accessMethods = map[string]value.OID{"btree": 403, "hash": 405, "gist": 783, "gin": 2742, "brin": 3580, "spgist": 4000}

func indexOfKey(oid value.OID, k *constraint) Index {
	x := Index{OID: oid, Name: k.Name, Method: "btree", Unique: true}
	for _, at := range k.Columns {
		x.Keys = append(x.Keys, IndexKey{Column: at, Type: k.table.Columns[at].Type, SQL: syntax.QuoteIdent(k.table.Columns[at].Name)})
	}
	return x
}

func (d *description) addIndex(table *Relation, declared Index) {
	x := &index{Index: declared, table: table}
	r := &Relation{OID: x.OID, Schema: table.Schema, Name: x.Name, Rows: table.Rows, Declared: table.Declared, index: x}
	for i, at := range x.columns() {
		if at < 0 {
			r.Columns = append(r.Columns, Column{Name: "expr", Type: x.Keys[i].Type, Typmod: value.NoTypmod})
		} else {
			r.Columns = append(r.Columns, Column{Name: table.Columns[at].Name, Type: table.Columns[at].Type, Typmod: table.Columns[at].Typmod})
		}
	}
	x.relation, d.indexes, d.byOID[r.OID], d.byName[qualifiedName{r.Schema, r.Name}] = r, append(d.indexes, x), r, r
}

// columns lists the keys and then those that are included.
func (x *index) columns() (all []int) {
	for _, key := range x.Keys {
		all = append(all, key.Column)
	}
	return append(all, x.Include...)
}

func (x *index) included() string {
	return when(len(x.Include) > 0, " INCLUDE "+x.table.columnList(x.Include))
}

func (x *index) definition(table string) string {
	keys := make([]string, len(x.Keys))
	for i, key := range x.Keys {
		keys[i] = key.SQL + key.Suffix
	}
	return "CREATE " + when(x.Unique, "UNIQUE ") + "INDEX " + syntax.QuoteIdent(x.Name) + " ON " + table + " USING " + x.Method +
		" (" + strings.Join(keys, ", ") + ")" + x.included() + when(x.NullsNotDistinct, " NULLS NOT DISTINCT") + when(x.Where != "", " WHERE ("+x.Where+")")
}

func (x *index) qualifiedDefinition() string {
	return x.definition(qualify(x.table.Schema, x.table.Name, false))
}

// operatorClasses has the default B-tree class of the commonest types of keys.
var operatorClasses = []struct {
	oid, family value.OID
	typ         *value.Type
}{{3126, 1994, value.Text}, {3124, 1976, value.Int8}, {1978, 1976, value.Int4}}

func (*Catalog) operatorClassRows(s *rowSet) {
	for _, class := range operatorClasses {
		s.add(cells{
			"oid": number(class.oid), "opcmethod": number(accessMethods["btree"]), "opcname": text(class.typ.Name + "_ops"), "opcnamespace": number(systemSchemas[0].OID),
			"opcowner": number(ownerOID), "opcfamily": number(class.family), "opcintype": number(class.typ.OID), "opcdefault": flag(true),
		})
	}
}

func operatorClassOf(key IndexKey) value.Value {
	for _, class := range operatorClasses {
		if class.typ == key.Type || class.typ == value.Text && key.Type == value.Varchar {
			return number(class.oid)
		}
	}
	return number(0)
}

// orderOf returns the bits of indoption: 1 for descending, and 2 for NULLs first.
func orderOf(key IndexKey) value.Value {
	bits := 0
	if strings.Contains(key.Suffix, " DESC") {
		bits = 3
	}
	if strings.Contains(key.Suffix, " NULLS ") { // it is there only if it is not the default
		bits ^= 2
	}
	return number(bits)
}

func (c *contents) indexRows(s *rowSet) {
	yes := flag(true)
	for _, x := range c.indexes {
		var expressions []string
		for _, key := range x.Keys {
			if key.Column < 0 {
				expressions = append(expressions, key.SQL)
			}
		}
		s.add(cells{
			"indexrelid": number(x.OID), "indrelid": number(x.table.OID), "indnatts": number(len(x.columns())), "indnkeyatts": number(len(x.Keys)),
			"indisunique": flag(x.Unique), "indnullsnotdistinct": flag(x.NullsNotDistinct), "indisprimary": flag(x.key != nil && x.key.Kind == PrimaryKey),
			"indimmediate": yes, "indisvalid": yes, "indisready": yes, "indislive": yes,
			"indkey": value.NewVector(positionsOf(x.columns())), "indclass": value.NewVector(mapTo(x.Keys, operatorClassOf)),
			"indcollation": value.NewVector(mapTo(x.Keys, func(key IndexKey) value.Value { return number(collationOf(key.Type)) })),
			"indoption":    value.NewVector(mapTo(x.Keys, orderOf)),
			"indexprs":     textOrNull(strings.Join(expressions, ", ")), "indpred": textOrNull(when(x.Where != "", "("+x.Where+")")),
		})
	}
}

func (c *contents) indexList(s *rowSet) {
	for _, x := range c.indexes {
		s.add(cells{"schemaname": text(x.table.Schema), "tablename": text(x.table.Name), "indexname": text(x.Name), "indexdef": text(x.qualifiedDefinition())})
	}
}

func init() {
	define("pg_get_indexdef(oid) text stable; pg_get_indexdef(oid, int4, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil {
			return value.Null, err
		}
		switch r := contents.byOID[a[0].OID()]; {
		case r == nil || r.index == nil:
			return value.Null, nil
		case len(a) == 1 || a[1].Int() == 0 && !a[2].Bool():
			return text(r.index.qualifiedDefinition()), nil
		case a[1].Int() == 0:
			return text(r.index.definition(contents.nameOf(r.index.table))), nil
		case a[1].Int() > 0 && a[1].Int() <= int64(len(r.index.Keys)):
			return text(r.index.Keys[a[1].Int()-1].SQL), nil
		case a[1].Int() > 0 && a[1].Int() <= int64(len(r.Columns)):
			return text(syntax.QuoteIdent(r.Columns[a[1].Int()-1].Name)), nil
		}
		return text(""), nil
	})
}
