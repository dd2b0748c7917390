package endpoint

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/auth/testcert"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

// patience is how long a test waits for what should come at once.
const patience = 20 * time.Second

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// listen starts a Server on loopback, and returns its address.
func listen(t *testing.T, config Config, tlsConfig *tls.Config) (*Server, string) {
	config.Store = must(store.OpenMemory(store.Options{}))
	config.Engine = must(sql.NewEngine(config.Store, sql.Options{}))
	s := must(NewServer(config, tlsConfig, patience))
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	go s.Serve(listener) //nolint:errcheck // it ends with the test
	t.Cleanup(func() {
		s.http.Close()
		config.Store.Close()
	})
	return s, listener.Addr().String()
}

// listenHTTP2 returns a function that makes clients of one connection each.
func listenHTTP2(t *testing.T, config Config) (_ *Server, root string, newClient func() *http.Client) {
	certFile, keyFile, err := testcert.Write(t.TempDir())
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(must(os.ReadFile(must(certFile, err))))
	s, address := listen(t, config, &tls.Config{Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(certFile, keyFile))}})
	return s, "https://" + address, func() *http.Client {
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true}
		transport.HTTP2 = &http.HTTP2Config{StrictMaxConcurrentRequests: true}
		t.Cleanup(transport.CloseIdleConnections)
		return &http.Client{Transport: transport, Timeout: patience}
	}
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func TestStalledBodyIsDropped(t *testing.T) {
	_, address := listen(t, Config{stallLimit: 200 * time.Millisecond, MaxUploadBytes: 1000}, nil)
	const some, chunked = "Content-Length: 100\r\n\r\nASK", "Transfer-Encoding: chunked\r\n\r\n3\r\nASK\r\n"
	var wait sync.WaitGroup
	for _, c := range [][3]string{
		{"POST /sparql", "Content-Type: " + queryType + "\r\n" + some, "408"},
		{"POST /sparql", "Content-Type: " + queryType + "\r\n" + chunked, "408"},
		{"POST /sparql", some, "415"},
		{"POST /sparql", "Origin: http://example.org\r\n" + some, "403"},
		{"POST /sparql", "Expect: more\r\n" + some, "417"},
		{"GET /sparql?query=ASK{}", some, "408"},
		{"PUT /store?default", chunked, "408"},
		{"PUT /store?default", "Content-Length: 2000\r\n\r\n#", "413"},
		{"POST /console/run", some, "408"},
		{"POST /nowhere", some, "404"},
		{"POST /nowhere", chunked, "404"},
		{"POST /healthz", some, "200"},
		{"OPTIONS /sparql", some, "204"},
		{"OPTIONS *", some, "404"},
	} {
		wait.Go(func() {
			conn := must(net.Dial("tcp", address))
			defer conn.Close()
			fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: localhost\r\n%s", c[0], c[1])
			err := conn.SetDeadline(time.Now().Add(patience))
			answer, readErr := io.ReadAll(conn)
			if err = errors.Join(err, readErr); err != nil || !strings.HasPrefix(string(answer), "HTTP/1.1 "+c[2]) {
				t.Errorf("%q: %v after %.200q", c, err, answer)
			}
		})
	}
	wait.Wait()
}

func TestSlowUploadGoesOn(t *testing.T) {
	config := Config{stallLimit: time.Second}
	_, address := listen(t, config, nil)
	_, root, newClient := listenHTTP2(t, config)
	var wait sync.WaitGroup
	for root, client := range map[string]*http.Client{"http://" + address: {}, root: newClient()} {
		body, feed := io.Pipe()
		go func() {
			defer feed.Close()
			for i := range 40 {
				fmt.Fprintf(feed, "<a:s> <a:p> <a:%d> .\n", i)
				time.Sleep(config.stallLimit / 20)
			}
		}()
		wait.Go(func() {
			response := must(client.Post(root+"/store?default", "application/n-triples", body))
			if response.Body.Close(); response.StatusCode != http.StatusNoContent || response.Close {
				t.Errorf("%s: %s, closing: %v", response.Proto, response.Status, response.Close)
			}
		})
	}
	wait.Wait()
}

func TestStalledStreamIsDropped(t *testing.T) {
	s, root, newClient := listenHTTP2(t, Config{stallLimit: time.Second})
	for path, want := range map[string]int{"/sparql": http.StatusRequestTimeout, "/nowhere": http.StatusNotFound} {
		body, feed := io.Pipe()
		response := must(newClient().Post(root+path, queryType, body))
		if response.StatusCode != want || response.ProtoMajor != 2 {
			t.Errorf("%s: %s %s", path, response.Proto, response.Status)
		}
		feed.Close()
	}
	await(t, "the connections to close", func() bool { return s.Connections() == 0 })
}

func TestRequestsOfHTTP2AreBounded(t *testing.T) {
	s, root, newClient := listenHTTP2(t, Config{MaxClients: 4})
	status := func(client *http.Client) int {
		response := must(client.Get(root + "/healthz"))
		response.Body.Close()
		return response.StatusCode
	}
	body, feed := io.Pipe()
	ctx, leave := context.WithCancel(t.Context())
	var wait sync.WaitGroup
	flood := func(underWay int64) {
		client := newClient()
		status(client) // to learn the server's settings
		for i := range int64(10) {
			wait.Go(func() {
				request := must(http.NewRequestWithContext(ctx, http.MethodPut, root+"/store?default", io.NopCloser(body)))
				if response, err := client.Do(request); err == nil {
					response.Body.Close()
				}
			})
			await(t, "the request to arrive or wait", func() bool { return s.routes.requests.Load() == min(underWay-1+i, underWay) })
		}
	}
	other := newClient()
	flood(2)
	if got := status(other); got != http.StatusOK {
		t.Errorf("beside one busy connection: %d", got)
	}
	flood(4)
	if got := status(other); got != http.StatusServiceUnavailable {
		t.Errorf("with every place taken: %d", got)
	}
	leave()
	feed.Close()
	wait.Wait()
	await(t, "a free place", func() bool { return status(other) == http.StatusOK })
}
