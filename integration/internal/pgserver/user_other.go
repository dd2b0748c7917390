//go:build !linux

package pgserver

import "os/exec"

// dropPrivileges does nothing: outside Linux, tests do not run as root.
func dropPrivileges(*exec.Cmd) error { return nil }
