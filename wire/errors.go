package wire

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

var errShutdown error = sqlerr.New(sqlerr.AdminShutdown, "terminating connection because the server is shutting down")

func violation(format string, args ...any) error {
	return sqlerr.New(sqlerr.ProtocolViolation, format, args...)
}

func errMalformed(message string) error { return violation("invalid format of a %s message", message) }

func errTooLarge(size, limit int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "a message of %d bytes exceeds the server's maximum message size of %d", size, limit)
}

func (s *Server) errTooManyClients() error {
	return sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already: the limit is %d connections", s.config.MaxConnections)
}

func checkEncoding(text string) error {
	if utf8.ValidString(text) {
		return nil
	}
	for i := 0; ; {
		r, size := utf8.DecodeRuneInString(text[i:])
		if r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, text[i]).At(i)
		}
		i += size
	}
}

// sendError reports a failure that leaves the connection usable.
func (c *conn) sendError(err error) {
	response := errorResponse("ERROR", err, c.text)
	if response.Code == string(sqlerr.InternalError) || response.Code == string(sqlerr.DataCorrupted) {
		// These are for the operator, and the detail may be a stack.
		c.server.config.Logger.Error("a statement failed", "code", response.Code, "error", response.Message, "detail", response.Detail)
		response.Detail = ""
	}
	c.out.send(c.encodeError(response))
}

// errorResponse describes err, whose position if any lies in text.
func errorResponse(severity string, err error, text string) *pgproto3.ErrorResponse {
	e, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		e = sqlerr.New(sqlerr.InternalError, "%w", err)
	}
	// The engine counts bytes, and the protocol characters.
	position := e.Position
	if 0 < position && position <= len(text)+1 {
		position = utf8.RuneCountInString(text[:position-1]) + 1
	}
	response := &pgproto3.ErrorResponse{
		Severity:            severity,
		SeverityUnlocalized: severity,
		Code:                string(e.Code),
		Message:             protocolText(e.Message),
		Detail:              protocolText(e.Detail),
		Hint:                protocolText(e.Hint),
		Position:            int32(position),
		Where:               protocolText(e.Context),
		SchemaName:          e.Schema,
		TableName:           e.Table,
		ColumnName:          e.Column,
		ConstraintName:      e.Constraint,
	}
	// pgJDBC and asyncpg prepare a statement again only if the error names this
	// routine of PostgreSQL's.
	if e.Code == sqlerr.FeatureNotSupported && e.Message == "cached plan must not change result type" {
		response.Routine = "RevalidateCachedQuery"
	}
	return response
}

// protocolText makes a message fit a field. A message may quote a term, and a
// NUL in that would end the field early.
func protocolText(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", `\u0000`), "\uFFFD")
}
