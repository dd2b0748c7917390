//go:build !purego

package hypertrie

import "golang.org/x/sys/cpu"

var hasVectorUnpack = cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW

// unpackVector is unpackScalar, eight keys at a time. It reads up to vectorSlack
// bytes past the last key, and bit is below 8.
//
//go:noescape
func unpackVector(out []Key, data *byte, bit, width uint, mask uint64, base Key)
