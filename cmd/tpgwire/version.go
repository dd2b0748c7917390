package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// version can be set with -ldflags "-X main.version=…". Otherwise the go command's is used.
var version string

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("tpgwire %s (%s, %s/%s)\n", programVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
