package stream

import (
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// passWarnings tells the client of those raised so far. It is called between rows.
func (st *stream) passWarnings() {
	for _, message := range st.execution.warnings.Take() {
		st.set.tx.Notify(settings.Warning, sqlerr.Warning, message)
	}
}
