package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime/pprof"
)

// profile is a CPU profile of some spans of the run. Without a path it takes none.
type profile struct {
	path  string
	spans []string
}

// during profiles a call, and labels its samples for pprof's -tagfocus.
func (p *profile) during(label string, call func() error) error {
	if p.path == "" {
		return call()
	}
	file, err := os.CreateTemp("", "tpgwire-bench-*.prof")
	if err != nil {
		return err
	}
	defer file.Close()
	p.spans = append(p.spans, file.Name())
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	pprof.Do(context.Background(), pprof.Labels("work", label), func(context.Context) { err = call() })
	return err
}

// write merges the spans, since the runtime cannot pause a profile.
func (p *profile) write() error {
	if len(p.spans) == 0 {
		return nil
	}
	out, err := exec.Command("go", append([]string{"tool", "pprof", "-proto", "-output", p.path}, p.spans...)...).CombinedOutput()
	for _, span := range p.spans {
		os.Remove(span)
	}
	if err != nil {
		return fmt.Errorf("merging the profiles: %w\n%s", err, out)
	}
	return nil
}
