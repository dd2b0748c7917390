package driver

import (
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Error is a statement's failure.
type Error struct {
	// Code is PostgreSQL's SQLSTATE, such as "42601" for a syntax error.
	Code    string
	Message string
	// Detail and Hint may be empty.
	Detail, Hint string
	// Position is the place of the error in the statement, in bytes counted
	// from 1. It is 0 if the error has none.
	Position int
	// Schema, Table, Column and Constraint name what a row has violated, where they apply.
	Schema, Table, Column, Constraint string

	cause error
}

func (e *Error) Error() string {
	text := "tpgwire: " + e.Message
	if e.Position > 0 {
		text += fmt.Sprintf(" at position %d", e.Position)
	}
	text += " (SQLSTATE " + e.Code + ")"
	for _, more := range []string{e.Detail, e.Hint} {
		if more != "" {
			text += "; " + more
		}
	}
	return text
}

// SQLState returns Code, as the errors of PostgreSQL's drivers do.
func (e *Error) SQLState() string { return e.Code }

// Unwrap returns the cause, such as the error of a context or a reader.
func (e *Error) Unwrap() error { return e.cause }

func publicError(err error) error {
	if err == nil {
		return nil
	}
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	return &Error{
		Code: string(e.Code), Message: e.Message, Detail: e.Detail, Hint: e.Hint, Position: e.Position,
		Schema: e.Schema, Table: e.Table, Column: e.Column, Constraint: e.Constraint, cause: e.Cause,
	}
}
