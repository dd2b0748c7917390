package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
)

func (r *Runner) closeCursor(tree *syntax.Close) (command string, err error) {
	if tree.All {
		r.streams.CloseCursors()
		return "CLOSE CURSOR ALL", nil
	}
	_, err = r.streams.FindPortal("cursor", tree.Cursor)
	r.streams.ClosePortal(tree.Cursor)
	return "CLOSE CURSOR", err
}

func (r *Runner) fetch(out *stream.Output, tree *syntax.Fetch) error {
	p, err := r.streams.FindPortal("cursor", tree.Cursor)
	if err != nil {
		return err
	}
	if p.Started() || p.Shape == nil || p.Statement.Query == nil {
		err = out.Resume(p)
	} else if err = r.Run(out, p.Statement, &p.Call); err == nil { // it was bound but not yet executed
		err = out.Keep(p, true)
	}
	if err != nil {
		return err
	}
	return out.Fetch(p, tree)
}
