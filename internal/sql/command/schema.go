package command

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/define"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// drop removes what has been declared. Any other name is either missing, or that of something built in.
func (r *Runner) drop(out *stream.Output, tree *syntax.Drop) error {
	others := tree.Names
	err := r.tx.MayWrite(out.Command)
	if err == nil && slices.Contains([]string{"table", "index", "sequence", "schema"}, tree.Kind) {
		err = r.define(out, func(d *define.Definer) { others = d.Drop(tree) })
	}
	if err != nil {
		return err
	}
	for _, name := range others {
		missing, err := r.checkDrop(tree, name)
		switch {
		case err != nil:
			return err
		case !tree.IfExists:
			return missing
		}
		r.skip("%s", missing.Message)
	}
	return nil
}

// checkDrop returns the error for a missing object, or else the one that refuses to drop it.
func (r *Runner) checkDrop(tree *syntax.Drop, name syntax.Name) (missing *sqlerr.Error, refusal error) {
	code, exists := sqlerr.UndefinedObject, false
	if name.Schema != "" && r.catalog().CheckSchema(name.Schema) != nil {
		return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name.Schema), nil
	}
	switch tree.Kind {
	case "table", "index", "sequence", "materialized view", "foreign table":
		relation, err := r.relation(name)
		switch {
		case err == nil && tree.Kind == "table" && !relation.IsView():
			return nil, errNotOwner(relation)
		case err == nil:
			return nil, errWrongKind(relation, tree.Kind)
		case !isMissing(err):
			return nil, err
		case tree.Kind != "index" && tree.Kind != "foreign table":
			code = sqlerr.UndefinedTable
		}
	case "trigger", "policy", "rule":
		relation, err := r.relation(tree.On)
		if isMissing(err) {
			return sqlerr.New(sqlerr.CodeOf(err), `relation "%s" does not exist`, tree.On), nil
		} else if err != nil {
			return nil, err
		}
		exists = tree.Kind == "rule" && name.Name == "_RETURN" && relation.IsView()
	case "schema":
		code, exists = sqlerr.InvalidSchemaName, r.catalog().CheckSchema(name.Name) == nil
	case "function", "procedure", "routine", "aggregate":
		code, exists = sqlerr.UndefinedFunction, r.catalog().HasFunction(name.Schema, name.Name)
	case "type", "domain":
		exists = r.catalog().HasType(name.Schema, name.Name)
	}
	if exists {
		return nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s %s because it is required by the database system", tree.Kind, name)
	}
	return sqlerr.New(code, `%s "%s" does not exist`, tree.Kind, name), nil
}
