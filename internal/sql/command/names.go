package command

import (
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (r *Runner) catalog() *catalog.Catalog { return r.tx.Env.Objects.(*catalog.Catalog) }

// relation returns the table or view with a name, or an error.
func (r *Runner) relation(name syntax.Name) (*catalog.Relation, error) {
	relation, err := r.catalog().Find(name.Schema, name.Name)
	if err != nil {
		return nil, sqlerr.At(err, name.Pos())
	}
	return relation, nil
}

func isMissing(err error) bool {
	return sqlerr.CodeOf(err) == sqlerr.UndefinedTable || sqlerr.CodeOf(err) == sqlerr.InvalidSchemaName
}

func columnOf(relation *catalog.Relation, name string) (int, error) {
	if i := slices.Index(relation.ColumnNames(), name); i >= 0 {
		return i, nil
	}
	return 0, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, relation.Name)
}

// skip tells the client why IF EXISTS or IF NOT EXISTS has left nothing to do.
func (r *Runner) skip(format string, args ...any) {
	r.tx.Notify(settings.Notice, sqlerr.SuccessfulCompletion, fmt.Sprintf(format, args...)+", skipping")
}

func errWrongKind(relation *catalog.Relation, kind string) error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a %s`, relation.Name, kind)
}

func errNotOwner(relation *catalog.Relation) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: "%s" is built in or derived from the data`, relation.Name)
}
