//go:build !linux

package product

import "os/exec"

func dieWithParent(*exec.Cmd) {}
