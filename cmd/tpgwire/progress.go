package main

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// progress shows a load on standard error, if that is a terminal. It ignores
// errors in drawing, which must not fail the load.
type progress struct {
	terminal bool

	mu  sync.Mutex
	bar *progressbar.ProgressBar
	// next is when the bar is due to be drawn again.
	next time.Time
}

func newProgress() *progress { return &progress{terminal: term.IsTerminal(int(os.Stderr.Fd()))} }

func (p *progress) reading(state rdfio.Progress) {
	if !p.terminal {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if now := time.Now(); now.After(p.next) {
		p.next = now.Add(100 * time.Millisecond)
	} else {
		return
	}
	if p.bar == nil {
		size := state.TotalBytes
		if size == 0 {
			size = -1 // a spinner
		}
		p.bar = progressbar.NewOptions64(size,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(16), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(fmt.Sprintf("%.20s: %s", filepath.Base(state.File), counted(state.Statements, "statement")))
	_ = p.bar.Set64(state.Bytes)
}

const indexingText = "building the index…"

func (p *progress) indexing() {
	if p.terminal {
		p.close()
		fmt.Fprint(os.Stderr, indexingText)
	}
}

// print writes a line above the bar.
func (p *progress) print(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.eraseLocked()
	fmt.Fprintln(os.Stderr, line)
}

func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.eraseLocked()
	p.bar = nil
}

func (p *progress) eraseLocked() {
	if p.bar != nil {
		_ = p.bar.Clear()
	} else if p.terminal {
		fmt.Fprintf(os.Stderr, "\r%*s\r", len(indexingText), "")
	}
}
