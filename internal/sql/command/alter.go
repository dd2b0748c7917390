package command

import (
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/define"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/metadata"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (r *Runner) alter(out *stream.Output, tree *syntax.Alter) error {
	tx, _, err := out.Write()
	if err != nil {
		return err
	}
	if tree.Kind == "schema" {
		if err := r.catalog().CheckSchema(tree.Name.Name); err != nil {
			return err
		}
		if tree.NewOwner == "" {
			return sqlerr.Unsupported("renaming a schema")
		}
		r.keepOwner(tree)
		return nil
	}
	var declared bool
	err = r.define(out, func(d *define.Definer) {
		found := d.Find(tree.Name)
		if declared = found.Kind() != ""; declared {
			d.Alter(found, tree)
		}
	})
	if err == nil && declared && tree.NewOwner != "" {
		r.keepOwner(tree)
	}
	if err != nil || declared {
		return err
	}
	relation, err := r.relation(tree.Name)
	switch {
	case tree.IfExists && isMissing(err):
		r.skip(`relation "%s" does not exist`, tree.Name.Name)
		return nil
	case err != nil:
		return err
	case tree.Kind != "table" && tree.Kind != relation.Kind():
		return errWrongKind(relation, tree.Kind)
	case tree.NewOwner != "":
		r.keepOwner(tree)
		return nil
	case relation.Definition == "":
		return errNotOwner(relation)
	case tree.Actions != nil:
		return errWrongKind(relation, "table")
	case tree.NewSchema == relation.Schema:
		return nil
	case tree.NewSchema != "":
		if err := r.catalog().CheckSchema(tree.NewSchema); err != nil {
			return err
		}
		return graph.ErrViewOutsidePublic(tree.NewSchema)
	}
	column, err := r.checkRename(relation, tree)
	if err != nil {
		return err
	}
	readers, err := r.catalog().Readers(relation)
	if err != nil {
		return err
	}
	if err := metadata.Rename(out.Context(), tx, relation, column, tree.NewName, readers); err != nil {
		return err
	}
	if err := out.Refresh(tx); err != nil {
		return err
	}
	for reader := range readers {
		if err := r.catalog().CheckView(reader); err != nil {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, `cannot rename, because view "%s" would fail: %w`, reader.Name, err)
		}
	}
	return nil
}

// checkRename returns the index of the column to rename, or -1 for the view itself.
func (r *Runner) checkRename(view *catalog.Relation, tree *syntax.Alter) (column int, err error) {
	if tree.Column == "" {
		if taken, _ := r.catalog().Find(view.Schema, tree.NewName); taken != nil {
			err = sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, tree.NewName)
		}
		return -1, err
	}
	if column, err = columnOf(view, tree.Column); err == nil && slices.Contains(view.ColumnNames(), tree.NewName) {
		err = sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, tree.NewName, view.Name)
	}
	return column, err
}

func (r *Runner) keepOwner(tree *syntax.Alter) {
	if tree.NewOwner != catalog.Owner {
		r.tx.Notify(settings.Warning, sqlerr.Warning, fmt.Sprintf(`the owner of "%s" stays %s, which owns every object`, tree.Name.Name, catalog.Owner))
	}
}

func (r *Runner) comment(out *stream.Output, tree *syntax.Comment) error {
	tx, _, err := out.Write()
	if err != nil {
		return err
	}
	subject, builtin, err := r.commented(tree.Object)
	switch {
	case err != nil:
		return err
	case builtin != nil && tree.Text == builtinComment(builtin, tree.Column): // as when a dump is restored
		return nil
	case builtin != nil:
		return errNotOwner(builtin)
	}
	return metadata.SetComment(out.Context(), tx, subject, tree.Text)
}

// commented finds the subject of COMMENT ON. It also returns a relation whose comments are fixed.
func (r *Runner) commented(o syntax.Object) (s catalog.Subject, builtin *catalog.Relation, err error) {
	if o.Kind == "schema" {
		return catalog.Subject{o.Name.Name}, nil, r.catalog().CheckSchema(o.Name.Name)
	}
	relation, err := r.relation(o.Name)
	switch {
	case err != nil:
		return s, nil, err
	case o.Kind == "column":
		_, err = columnOf(relation, o.Column)
	case relation.Kind() != o.Kind:
		err = errWrongKind(relation, o.Kind)
	}
	if relation.Definition == "" && !relation.Declared {
		builtin = relation
	}
	return catalog.Subject{relation.Schema, relation.Name, o.Column}, builtin, err
}

func builtinComment(relation *catalog.Relation, column string) string {
	if i := slices.Index(relation.ColumnNames(), column); i >= 0 {
		return relation.Columns[i].Comment
	}
	return relation.Comment
}
