package endpoint

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"syscall"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

var errClientGone = errors.New("the client does not take the answer")

// refusal is an error that has its status.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func (x *exchange) refuseMethod(allowed string) error {
	x.w.Header().Set("Allow", allowed)
	return refuse(http.StatusMethodNotAllowed, "the method must be one of %s", allowed)
}

func has[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

func statusOf(err error) int {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, sparql.ErrNotAllowed), errors.Is(err, store.ErrReadOnly):
		return http.StatusForbidden
	case errors.Is(err, sparql.ErrRemote):
		return http.StatusBadGateway
	case has[*syntax.Error](err), has[*rdfio.Error](err), has[*expr.UnknownFunctionError](err), has[*expr.LimitError](err),
		errors.Is(err, sparql.ErrTooManySolutions), errors.Is(err, sparql.ErrNoGraph), errors.Is(err, sparql.ErrGraphExists):
		return http.StatusBadRequest
	case breaksTable(err):
		return http.StatusConflict
	case has[*results.InexpressibleError](err):
		return http.StatusNotAcceptable
	case has[*budget.ExceededError](err), errors.Is(err, store.ErrClosed), errors.Is(err, context.Canceled), errors.Is(err, errClientGone):
		return http.StatusServiceUnavailable
	case errors.Is(err, syscall.ENOSPC):
		return http.StatusInsufficientStorage
	}
	return http.StatusInternalServerError
}

func breaksTable(err error) bool {
	e, ok := errors.AsType[*sqlerr.Error](err)
	return ok && e.Table != ""
}
