//go:build !amd64 || purego

package hypertrie

const hasVectorUnpack = false

func unpackVector([]Key, *byte, uint, uint, uint64, Key) { panic("hypertrie: no vector instructions") }
