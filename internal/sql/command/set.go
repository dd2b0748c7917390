package command

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// setModes sets each of the modes that was given.
func (r *Runner) setModes(modes syntax.TransactionModes, prefix string, local bool) error {
	for _, mode := range []struct{ name, text string }{
		{settings.TransactionIsolation, modes.Isolation},
		{settings.TransactionReadOnly, modes.ReadOnly},
		{settings.TransactionDeferrable, modes.Deferrable},
	} {
		if mode.text == "" {
			continue
		}
		if err := r.tx.Set(prefix+mode.name, mode.text, local); err != nil {
			return err
		}
	}
	return nil
}

func (r *Runner) runSetTransaction(set *syntax.SetTransaction) error {
	prefix := "default_"
	if !set.Session {
		prefix = ""
		r.warnOutsideBlock("SET TRANSACTION")
	}
	return r.setModes(set.Modes, prefix, false)
}

func (r *Runner) warnOutsideBlock(what string) {
	if r.tx.Scope() < transaction.WholeScript {
		r.tx.Notify(settings.Warning, sqlerr.NoActiveSQLTransaction, transaction.NeedsBlock(what).Message)
	}
}

func (r *Runner) runSet(set *syntax.Set) error {
	if set.Local {
		r.warnOutsideBlock("SET LOCAL")
	}
	if set.FromCurrent {
		text, err := r.tx.Show(set.Name)
		if err != nil {
			return err
		}
		return r.tx.Set(set.Name, text, set.Local)
	}
	if len(set.Values) == 0 {
		return r.tx.Reset(set.Name, set.Local)
	}
	p := settings.Lookup(set.Name)
	if len(set.Values) > 1 && (p == nil || !p.List) {
		return sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", set.Name)
	}
	texts := make([]string, len(set.Values))
	for i, v := range set.Values {
		texts[i] = v.Text
		if p != nil && p.Names && !v.Number {
			texts[i] = syntax.QuoteIdent(v.Text)
		}
	}
	return r.tx.Set(set.Name, strings.Join(texts, ", "), set.Local)
}

var showAllShape = planning.TextShape("name", "setting", "description")

func showShape(show *syntax.Show) *planning.Shape {
	if show.All {
		return showAllShape
	}
	if p := settings.Lookup(show.Name); p != nil {
		return planning.TextShape(p.Name)
	}
	return planning.TextShape(show.Name)
}

func (r *Runner) showRows(show *syntax.Show) ([][]value.Value, error) {
	if !show.All {
		text, err := r.tx.Show(show.Name)
		return [][]value.Value{{value.NewText(text)}}, err
	}
	var rows [][]value.Value
	for _, p := range settings.All() {
		text, _ := r.tx.Show(p.Name)
		rows = append(rows, []value.Value{value.NewText(p.Name), value.NewText(text), value.NewText(p.Description)})
	}
	return rows, nil
}
