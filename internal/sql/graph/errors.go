package graph

import (
	"errors"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// sparqlError gives a SQLSTATE to the errors that are SPARQL's own.
func sparqlError(err error) error {
	if err == nil {
		return nil
	}
	_, unknown := errors.AsType[*expr.UnknownFunctionError](err)
	_, limit := errors.AsType[*expr.LimitError](err)
	var code sqlerr.Code
	switch {
	case unknown:
		code = sqlerr.UndefinedFunction
	case limit:
		code = sqlerr.ProgramLimitExceeded
	case errors.Is(err, sparql.ErrNotAllowed):
		code = sqlerr.InsufficientPrivilege
	case errors.Is(err, sparql.ErrRemote):
		code = sqlerr.IOError
	case errors.Is(err, sparql.ErrTooManySolutions):
		code = sqlerr.NumericValueOutOfRange
	case errors.Is(err, sparql.ErrNoGraph):
		code = sqlerr.UndefinedObject
	case errors.Is(err, sparql.ErrGraphExists):
		code = sqlerr.DuplicateObject
	default:
		return err
	}
	return sqlerr.New(code, "%w", err)
}
