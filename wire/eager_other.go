//go:build !linux

package wire

import (
	"net"
	"sync/atomic"
)

func eager(conn net.Conn, _ *atomic.Uint64) net.Conn { return conn }
