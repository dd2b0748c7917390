package sql

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// Setting is a run-time parameter and its value.
type Setting struct{ Name, Value string }

// ChangedSettings returns the reported parameters that changed since the last
// call. The first call returns them all.
func (s *Session) ChangedSettings() []Setting {
	if s.reported == s.settings {
		return nil
	}
	var changed []Setting
	for _, p := range settings.All() {
		if text := s.settings.Of(p); p.Reported && (s.reported == nil || text != s.reported.Of(p)) {
			changed = append(changed, Setting{p.Name, text})
		}
	}
	s.reported = s.settings
	return changed
}

// use puts values into effect.
func (s *Session) use(values *settings.Values) {
	if values == s.settings {
		return
	}
	s.settings = values
	now := s.env.Now
	s.env.Format = values.Format
	s.env.Now, s.env.Objects = now, s.catalog
	s.mu.Lock()
	s.activity.application = values.ApplicationName
	s.mu.Unlock()
}

// show returns a parameter's value.
func (s *Session) show(name string) (string, error) {
	modes := s.tx.modes
	if s.tx.scope == noTransaction {
		modes = s.settings.Transaction
	}
	switch strings.ToLower(name) {
	case settings.TransactionIsolation:
		return modes.Isolation, nil
	case settings.TransactionReadOnly:
		return settings.OnOff(modes.ReadOnly), nil
	case settings.TransactionDeferrable:
		return settings.OnOff(modes.Deferrable), nil
	}
	return s.settings.Get(name)
}

// set changes a parameter until the transaction ends, or beyond that if it commits.
func (s *Session) set(name, text string, local bool) error {
	switch name = strings.ToLower(name); name {
	case settings.TransactionIsolation, settings.TransactionReadOnly, settings.TransactionDeferrable:
		return s.setMode(name, text)
	case settings.Role, settings.SessionAuthorization:
		if text == s.options.User || name == settings.Role && text == "none" {
			return nil
		}
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set role "%s"`, text)
	}
	current, err := s.settings.With(name, text)
	if err != nil {
		return err
	}
	if !local {
		// The canonical text is complete, where DateStyle's may have given only one half.
		text, _ = current.Get(name)
		if s.lasting == s.settings {
			s.lasting = current
		} else if lasting, err := s.lasting.With(name, text); err == nil {
			s.lasting = lasting
		}
	}
	s.use(current)
	return nil
}

func (s *Session) reset(name string, local bool) error {
	initial := strings.ToLower(name)
	if strings.HasPrefix(initial, "transaction_") {
		initial = "default_" + initial
	}
	text, _ := s.initial.Get(initial) // set judges the name; an invented one becomes empty
	return s.set(name, text, local)
}

func (s *Session) resetAll() {
	s.lasting = s.initial
	s.use(s.initial)
}

func (s *Session) setMode(name, text string) error {
	text, err := settings.Lookup(name).Normalize(text)
	if err != nil {
		return err
	}
	modes, nested := &s.tx.modes, len(s.tx.savepoints) > 0
	tooLate := func(what string) error {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s before any query or savepoint", what)
	}
	switch name {
	case settings.TransactionIsolation:
		if text != modes.Isolation && (s.tx.queried || nested) {
			return tooLate("SET TRANSACTION ISOLATION LEVEL must be called")
		}
		modes.Isolation = text
	case settings.TransactionReadOnly:
		if text == "off" && modes.ReadOnly && (s.tx.queried || nested) {
			return tooLate("transaction read-write mode must be set")
		}
		modes.ReadOnly = text == "on"
	default:
		modes.Deferrable = text == "on"
	}
	return nil
}

// setModes calls set for each of the modes that was given.
func setModes(modes syntax.TransactionModes, prefix string, set func(name, text string) error) error {
	for _, mode := range []Setting{
		{settings.TransactionIsolation, modes.Isolation},
		{settings.TransactionReadOnly, modes.ReadOnly},
		{settings.TransactionDeferrable, modes.Deferrable},
	} {
		if mode.Value == "" {
			continue
		}
		if err := set(prefix+mode.Name, mode.Value); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) runSetTransaction(set *syntax.SetTransaction) error {
	prefix := "default_"
	if !set.Session {
		prefix = ""
		s.warnOutsideBlock("SET TRANSACTION")
	}
	return setModes(set.Modes, prefix, func(name, text string) error { return s.set(name, text, false) })
}

func (s *Session) warnOutsideBlock(what string) {
	if s.tx.scope < wholeScript {
		s.notify(settings.Warning, sqlerr.NoActiveSQLTransaction, errNeedsBlock(what).Message)
	}
}

func (s *Session) runSet(set *syntax.Set) error {
	if set.Local {
		s.warnOutsideBlock("SET LOCAL")
	}
	if set.FromCurrent {
		text, err := s.show(set.Name)
		if err != nil {
			return err
		}
		return s.set(set.Name, text, set.Local)
	}
	if len(set.Values) == 0 {
		return s.reset(set.Name, set.Local)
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
	return s.set(set.Name, strings.Join(texts, ", "), set.Local)
}

var showAllShape = textShape("name", "setting", "description")

func showShape(show *syntax.Show) *shape {
	if show.All {
		return showAllShape
	}
	if p := settings.Lookup(show.Name); p != nil {
		return textShape(p.Name)
	}
	return textShape(show.Name)
}

func (s *Session) showRows(show *syntax.Show) ([][]value.Value, error) {
	if !show.All {
		text, err := s.show(show.Name)
		return [][]value.Value{{value.NewText(text)}}, err
	}
	var rows [][]value.Value
	for _, p := range settings.All() {
		text, _ := s.show(p.Name)
		rows = append(rows, []value.Value{value.NewText(p.Name), value.NewText(text), value.NewText(p.Description)})
	}
	return rows, nil
}
