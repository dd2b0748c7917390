package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"
)

// virtuoso is a throw-away server on loopback, with buffers for the whole graph
// and no cap on results.
type virtuoso struct {
	dir, sqlAddr, httpAddr string
	cmd                    *exec.Cmd
}

const virtuosoGraph = "http://example.org/watdiv"

const virtuosoConfig = `[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
xa_persistent_file = virtuoso.pxa
MaxCheckpointRemap = 200000
[Parameters]
ServerPort = %s
DisableUnixSocket = 1
DirsAllowed = ., %s
NumberOfBuffers = 680000
MaxDirtyBuffers = 500000
MaxQueryMem = 4G
ThreadsPerQuery = 2
AsyncQueueMaxThreads = 4
CheckpointInterval = 0
[HTTPServer]
ServerPort = %s
ServerThreads = 40
MaxKeepAlives = 40
KeepAliveTimeout = 600
[SPARQL]
ResultSetMaxRows = 10000000
MaxQueryExecutionTime = 0
`

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func startVirtuoso(parent string) (_ *virtuoso, err error) {
	program, err := exec.LookPath("virtuoso-t")
	if err != nil {
		return nil, fmt.Errorf("%w: Debian has it as virtuoso-opensource-7-bin", errNoPeer)
	}
	v := &virtuoso{}
	if v.sqlAddr, err = freeAddress(); err != nil {
		return nil, err
	}
	if v.httpAddr, err = freeAddress(); err != nil {
		return nil, err
	}
	if v.dir, err = os.MkdirTemp(parent, "virtuoso"); err != nil {
		return nil, err
	}
	config := fmt.Appendf(nil, virtuosoConfig, v.sqlAddr, v.dir, v.httpAddr)
	if err := os.WriteFile(filepath.Join(v.dir, "virtuoso.ini"), config, 0o600); err != nil {
		return nil, err
	}
	v.cmd = exec.Command(program, "+foreground", "+configfile", "virtuoso.ini")
	v.cmd.Dir = v.dir
	if err := v.cmd.Start(); err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(500 * time.Millisecond) {
		if err = v.exec("SELECT 1"); err == nil {
			return v, nil
		}
		if time.Now().After(deadline) {
			v.stop()
			return nil, err
		}
	}
}

func (v *virtuoso) stop() {
	_ = v.cmd.Process.Kill() // nothing in it is worth keeping
	_ = v.cmd.Wait()
	_ = os.RemoveAll(v.dir)
}

func (v *virtuoso) exec(statement string) error {
	out, err := exec.Command("isql-vt", v.sqlAddr, "dba", "dba", "exec="+statement+";").CombinedOutput()
	if err != nil || bytes.Contains(out, []byte("*** Error")) {
		return errors.Join(err, fmt.Errorf("virtuoso: %s: %s", statement, out))
	}
	return nil
}

// load runs the bulk loader on two threads, and times it up to the checkpoint
// that makes the data durable. Splitting the file for it is not timed.
func (v *virtuoso) load(triples string) (time.Duration, error) {
	const loaders, pieces = 2, 8
	if err := splitLines(triples, v.dir, pieces); err != nil {
		return 0, err
	}
	start := time.Now()
	if err := v.exec(fmt.Sprintf("ld_dir('%s', '*.nt', '%s')", v.dir, virtuosoGraph)); err != nil {
		return 0, err
	}
	var running errgroup.Group
	for range loaders {
		running.Go(func() error { return v.exec("rdf_loader_run()") })
	}
	if err := running.Wait(); err != nil {
		return 0, err
	}
	err := v.exec("checkpoint")
	return time.Since(start), err
}

func splitLines(path, dir string, pieces int64) error {
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	info, err := in.Stat()
	if err != nil {
		return err
	}
	for piece := range pieces {
		out, err := os.Create(filepath.Join(dir, fmt.Sprintf("piece%d.nt", piece)))
		if err != nil {
			return err
		}
		_, err = io.CopyN(out, in, info.Size()/pieces)
		for last := []byte{0}; err == nil && last[0] != '\n'; {
			_, err = io.ReadFull(io.TeeReader(in, out), last)
		}
		if errors.Is(err, io.EOF) {
			err = nil
		}
		if err := errors.Join(err, out.Sync(), out.Close()); err != nil {
			return err
		}
	}
	return nil
}
