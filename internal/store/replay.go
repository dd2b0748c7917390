package store

import (
	"context"
	"errors"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

// replay applies committed records, from the named file if they have one. The
// state that the editor started from can no longer be edited afterwards.
func (e *editor) replay(ctx context.Context, file string, records ...[]byte) (err error) {
	defer blockfile.Recover(&err)
	if e.deferred == nil {
		e.deferred = map[quad]bool{}
	}
	for _, record := range records {
		for r := (recordReader{data: record}); len(r.data) > 0; {
			if err := e.applyNext(&r); errors.Is(err, errMalformed) {
				return &CorruptError{File: file, Reason: err.Error()}
			} else if err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	e.flush()
	for _, overlay := range e.replaced {
		overlay.Release()
	}
	e.replaced = nil
	return nil
}
