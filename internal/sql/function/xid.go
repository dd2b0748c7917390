package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// The operators of transaction ids and of positions in the log.
func init() {
	defineComparisons(value.Xid8, value.Cid)
	defineCast(value.Xid8, value.Xid, Explicit, Immutable, via(func(id int64) int64 { return int64(uint32(id)) }))
	Define("-(pg_lsn, pg_lsn) numeric; pg_wal_lsn_diff(pg_lsn, pg_lsn) numeric", fn2(func(a, b int64) numeric.Number { return numeric.FromInt(a - b) }))
	Define("+(pg_lsn, numeric) pg_lsn", try2(advanceLSN))
	Define("+(numeric, pg_lsn) pg_lsn", swapped(try2(advanceLSN)))
	Define("-(pg_lsn, numeric) pg_lsn", try2(func(lsn int64, bytes numeric.Number) (int64, error) { return advanceLSN(lsn, bytes.Neg()) }))
}

func advanceLSN(lsn int64, bytes numeric.Number) (int64, error) {
	n, ok := bytes.Int64()
	if !ok || lsn+n < 0 {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "pg_lsn out of range")
	}
	return lsn + n, nil
}
