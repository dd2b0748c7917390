package transaction

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Settings returns the settings in effect.
func (s *State) Settings() *settings.Values { return s.settings }

// Initial returns the settings that RESET goes back to.
func (s *State) Initial() *settings.Values { return s.initial }

// Application returns application_name. Any goroutine may call it.
func (s *State) Application() string { return *s.application.Load() }

// use puts values into effect.
func (s *State) use(values *settings.Values) {
	if values == s.settings {
		return
	}
	now, objects := s.Env.Now, s.Env.Objects
	s.settings, s.Env.Format = values, values.Format
	s.Env.Now, s.Env.Objects = now, objects
	s.application.Store(&values.ApplicationName)
}

// Show returns a parameter's value.
func (s *State) Show(name string) (string, error) {
	modes := s.tx.modes
	if s.tx.scope == None {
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

// Set changes a parameter until the transaction ends, or beyond that if it commits.
func (s *State) Set(name, text string, local bool) error {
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

// Reset sets a parameter to its initial value.
func (s *State) Reset(name string, local bool) error {
	initial := strings.ToLower(name)
	if strings.HasPrefix(initial, "transaction_") {
		initial = "default_" + initial
	}
	text, _ := s.initial.Get(initial) // Set judges the name; an invented one becomes empty
	return s.Set(name, text, local)
}

// ResetAll sets every parameter to its initial value.
func (s *State) ResetAll() {
	s.lasting = s.initial
	s.use(s.initial)
}

func (s *State) setMode(name, text string) error {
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
		if text != modes.Isolation && (s.tx.queries > 0 || nested) {
			return tooLate("SET TRANSACTION ISOLATION LEVEL must be called")
		}
		modes.Isolation = text
	case settings.TransactionReadOnly:
		if text == "off" && modes.ReadOnly && (s.tx.queries > 0 || nested) {
			return tooLate("transaction read-write mode must be set")
		}
		modes.ReadOnly = text == "on"
	default:
		modes.Deferrable = text == "on"
	}
	return nil
}
