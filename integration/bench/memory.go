package main

import (
	"fmt"
	"os"
	"strings"
)

// anonymousMemory returns the bytes that a process holds apart from mapped files.
// It is 0 where there is no /proc, and once the process has ended.
func anonymousMemory(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	var kibibytes int64
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes << 10
}
