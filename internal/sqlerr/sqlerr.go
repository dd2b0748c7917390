// Package sqlerr defines the error that SQL clients see: a SQLSTATE, a
// message, and optionally a detail, a hint and a position in the statement.
package sqlerr

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Error is an error with a SQLSTATE.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Position is the 1-based byte offset in the statement text, or 0. The
	// wire protocol counts characters instead.
	Position int
	// Schema, Table, Column and Constraint name what a row has violated.
	Schema, Table, Column, Constraint string
	// Context tells where in its input the statement was.
	Context string
	// Cause is the underlying error, if any.
	Cause error
}

// New returns an error with a formatted message. An operand of %w becomes
// its cause.
func New(code Code, format string, args ...any) *Error {
	err := fmt.Errorf(format, shortened(args)...)
	return &Error{Code: code, Message: err.Error(), Cause: errors.Unwrap(err)}
}

// maxQuoted is the most of a user's value that a message repeats.
const maxQuoted = 4096

func shortened(args []any) []any {
	for i, arg := range args {
		if s, ok := arg.(string); ok && len(s) > maxQuoted {
			args = slices.Clone(args)
			args[i] = strings.ToValidUTF8(s[:maxQuoted], "") + "…"
		}
	}
	return args
}

// Unsupported returns error 0A000, saying that what is described is not supported.
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, shortened(args)...))
}

func (e *Error) Error() string { return e.Message }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// SQLState returns the code, under the name that PostgreSQL drivers use.
func (e *Error) SQLState() string { return string(e.Code) }

// WithDetail returns a copy with the given detail.
func (e *Error) WithDetail(format string, args ...any) *Error {
	c := *e
	c.Detail = fmt.Sprintf(format, args...)
	return &c
}

// WithHint returns a copy with the given hint.
func (e *Error) WithHint(format string, args ...any) *Error {
	c := *e
	c.Hint = fmt.Sprintf(format, args...)
	return &c
}

// Within returns a copy with the given context.
func (e *Error) Within(format string, args ...any) *Error {
	c := *e
	c.Context = fmt.Sprintf(format, args...)
	return &c
}

// At returns a copy that points at the given 0-based byte offset.
func (e *Error) At(offset int) *Error {
	c := *e
	c.Position = offset + 1
	return &c
}

// At points err at a 0-based byte offset, if it is an *Error that has no
// position yet. Any other error, and nil, is returned as it is.
func At(err error, offset int) error {
	var e *Error
	if errors.As(err, &e) && e.Position == 0 {
		return e.At(offset)
	}
	return err
}

// CodeOf returns the SQLSTATE of err, or "" if it has none.
func CodeOf(err error) Code {
	var e *Error
	if errors.As(err, &e) {
		return e.Code
	}
	return ""
}
