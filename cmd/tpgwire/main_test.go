package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/charmap"

	"github.com/tpgwire/tpgwire/internal/auth/testcert"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio/cuttest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tpgwire": main}) }

// TestScripts runs testdata/*.txtar. Beside testscript's own commands they have:
//
//	serve ARGS…          start a server on a free port, and set $ADDR and $HTTP
//	term                 send it SIGTERM, and wait until it logs that it shuts down
//	stopped              wait for it to end, and take its output
//	connect USERINFO     open the script's connection, with more options if given
//	sql TEXT             run statements on that connection
//	get URL [USER PASS]  fetch a page
//	put URL FILE         upload a file
//	cuts                 write compressed files that are cut short
//	forget               leave the HTTP connection open, and use a new one from now on
//	latin1 FROM TO       copy a file into ISO 8859-1
//	flip PATTERN         damage the middle of the largest file that matches
func TestScripts(t *testing.T) {
	planets, err := filepath.Abs("../../examples/planets.ttl")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PLANETS", planets)
			env.Setenv("NEWLINE", "\n")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Values[stageKey] = &stage{variables: env.Vars}
			_, _, err := testcert.Write(env.WorkDir)
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve":   command((*stage).serve),
			"term":    command((*stage).term),
			"stopped": command((*stage).stopped),
			"connect": command((*stage).connect),
			"sql":     command((*stage).sql),
			"get":     command((*stage).get),
			"put":     command((*stage).put),
			"cuts":    cuts,
			"forget":  command((*stage).forget),
			"latin1":  latin1,
			"flip":    flip,
		},
	})
}

// stage is a script's server and connection.
type stage struct {
	variables []string
	server    *exec.Cmd
	conn      *pgconn.PgConn
	web       *http.Client
}

const stageKey = "stage"

// command writes f's error to the script's stderr, and expects one after a "!".
func command(f func(*stage, *testscript.TestScript, []string) error) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		err := f(ts.Value(stageKey).(*stage), ts, args)
		if (err != nil) != negated {
			ts.Fatalf("the error is %v", err)
		}
		if err != nil {
			fmt.Fprintln(ts.Stderr(), err)
		}
	}
}

func (s *stage) serve(ts *testscript.TestScript, args []string) error {
	stdout, outErr := os.Create(ts.MkAbs("server.out"))
	stderr, errErr := os.Create(ts.MkAbs("server.log"))
	ts.Check(errors.Join(outErr, errErr))
	defer stdout.Close()
	defer stderr.Close()
	server := exec.Command("tpgwire", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	server.Dir, server.Env, server.Stdout, server.Stderr = ts.MkAbs("."), s.variables, stdout, stderr
	ts.Check(server.Start())
	s.server = server
	ts.Defer(func() {
		if server.Process.Kill() == nil {
			_ = server.Wait() // it was killed
		}
	})
	ts.Setenv("ADDR", await(ts, "server.out", `postgres://([^/]+)/`)[1])
	ts.Setenv("HTTP", regexp.MustCompile(`https?://[^/]+`).FindString(ts.ReadFile("server.out")))
	return nil
}

func await(ts *testscript.TestScript, file, pattern string) []string {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(ts.ReadFile(file)); match != nil {
			return match
		}
	}
	ts.Fatalf("no %s in %s; the log is:\n%s", pattern, file, ts.ReadFile("server.log"))
	return nil
}

func (s *stage) term(ts *testscript.TestScript, _ []string) error {
	ts.Check(s.server.Process.Signal(syscall.SIGTERM))
	await(ts, "server.log", "shutting down")
	return nil
}

func (s *stage) stopped(ts *testscript.TestScript, _ []string) error {
	err := s.server.Wait()
	fmt.Fprint(ts.Stdout(), ts.ReadFile("server.out"))
	fmt.Fprint(ts.Stderr(), ts.ReadFile("server.log"))
	return err
}

func (s *stage) connect(ts *testscript.TestScript, args []string) error {
	args = append(args, "sslmode=disable")
	conn, err := pgconn.Connect(context.Background(), "postgres://"+args[0]+"@"+ts.Getenv("ADDR")+"/any?"+args[1])
	if err == nil {
		s.conn = conn
		ts.Defer(func() { conn.Close(context.Background()) })
	}
	return err
}

func (s *stage) sql(ts *testscript.TestScript, args []string) error {
	results, err := s.conn.Exec(context.Background(), args[0]).ReadAll()
	for _, result := range results {
		fmt.Fprintf(ts.Stdout(), "%s %s\n", result.CommandTag, result.Rows)
	}
	return err
}

func (s *stage) get(ts *testscript.TestScript, args []string) error {
	request, err := http.NewRequest(http.MethodGet, args[0], nil)
	ts.Check(err)
	if len(args) == 3 {
		request.SetBasicAuth(args[1], args[2])
	}
	return s.send(ts, request)
}

func (s *stage) put(ts *testscript.TestScript, args []string) error {
	request, err := http.NewRequest(http.MethodPut, args[0], strings.NewReader(ts.ReadFile(args[1])))
	ts.Check(err)
	return s.send(ts, request)
}

func (s *stage) send(ts *testscript.TestScript, request *http.Request) error {
	if s.web == nil {
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM([]byte(ts.ReadFile("cert.pem")))
		s.web = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, MaxConnsPerHost: 1}}
		ts.Defer(s.web.CloseIdleConnections)
	}
	response, err := s.web.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if _, err := io.Copy(ts.Stdout(), response.Body); err != nil || response.StatusCode/100 == 2 {
		return err
	}
	return errors.New(response.Status)
}

func (s *stage) forget(*testscript.TestScript, []string) error {
	s.web = nil
	return nil
}

func latin1(ts *testscript.TestScript, _ bool, args []string) {
	data, err := charmap.ISO8859_1.NewEncoder().Bytes([]byte(ts.ReadFile(args[0])))
	ts.Check(errors.Join(err, os.WriteFile(ts.MkAbs(args[1]), data, 0o600)))
}

// cuts takes off the last member of bgzip's file, the index and footer of xz's, and a byte of the others.
func cuts(ts *testscript.TestScript, _ bool, _ []string) {
	for _, archive := range slices.Concat(cuttest.Archives(cuttest.Statements), cuttest.Stored()) {
		end := len(archive.Data) - 1
		if archive.Name == "bgzip.gz" {
			end = bytes.LastIndex(archive.Data, []byte("\x1f\x8b\x08"))
		} else if filepath.Ext(archive.Name) == ".xz" {
			footer := bytes.LastIndex(archive.Data, []byte("YZ")) - 10
			end = footer - 4*int(archive.Data[footer+4]+1)
		}
		ts.Check(os.WriteFile(ts.MkAbs(archive.Name), archive.Data[:end], 0o600))
	}
}

// flip sets $FLIPPED to the file's name.
func flip(ts *testscript.TestScript, _ bool, args []string) {
	paths, err := filepath.Glob(ts.MkAbs(args[0]))
	ts.Check(err)
	path := slices.MaxFunc(paths, func(a, b string) int { return len(ts.ReadFile(a)) - len(ts.ReadFile(b)) })
	data := []byte(ts.ReadFile(path))
	data[len(data)/2] ^= 1
	ts.Check(os.WriteFile(path, data, 0o600))
	ts.Setenv("FLIPPED", filepath.Base(path))
}
