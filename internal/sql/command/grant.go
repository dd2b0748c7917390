package command

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

const rightsHint = "Every user may read everything. Who may write is set in the server's users file."

// grant changes nothing. It succeeds for what everyone has already, and warns of the rest.
func (r *Runner) grant(tree *syntax.Grant) error {
	if err := r.tx.MayWrite("GRANT"); err != nil {
		return err
	}
	for _, name := range tree.Names {
		if err := r.checkGranted(tree, name); err != nil {
			return err
		}
	}
	held, others := catalog.Privileges(tree.Kind)
	complete := !tree.GrantOption && (len(tree.Privileges) > 0 || len(others) == 0)
	for _, p := range tree.Privileges {
		if slices.Contains(others, p.Name) {
			complete = false
		} else if !slices.Contains(held, p.Name) && catalog.IsPrivilege(p.Name) {
			return sqlerr.New(sqlerr.InvalidGrantOperation, "invalid privilege type %s for %s", p.Name, tree.Kind)
		} else if !slices.Contains(held, p.Name) {
			return sqlerr.New(sqlerr.SyntaxError, `unrecognized privilege type "%s"`, p.Name)
		}
	}
	if !complete {
		r.tx.Notify(settings.Warning, sqlerr.WarningPrivilegeNotGranted, "not all privileges were granted. "+rightsHint)
	}
	return nil
}

// checkGranted fails unless the object of a grant exists.
func (r *Runner) checkGranted(tree *syntax.Grant, name syntax.Name) error {
	switch {
	case tree.InSchemas || tree.Kind == "schema":
		return r.catalog().CheckSchema(name.Name)
	case tree.Kind == "database": // the store answers to any name
		return nil
	case tree.Kind != "table" && tree.Kind != "sequence":
		if !r.catalog().HasFunction(name.Schema, name.Name) {
			return sqlerr.New(sqlerr.UndefinedFunction, `function "%s" does not exist`, name)
		}
		return nil
	}
	relation, err := r.relation(name)
	if err != nil {
		return err
	}
	if tree.Kind == "sequence" && relation.Kind() != tree.Kind {
		return errWrongKind(relation, tree.Kind)
	}
	for _, p := range tree.Privileges {
		for _, column := range p.Columns {
			if _, err := columnOf(relation, column.Name); err != nil {
				return err
			}
		}
	}
	return nil
}
