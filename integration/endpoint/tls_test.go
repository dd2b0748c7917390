package endpoint

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/product"
)

// With TLS comes HTTP/2, which breaks off an answer in a way of its own.
func TestTLS(t *testing.T) {
	// This server only lends its certificate for loopback, and a client that trusts it.
	lender := httptest.NewUnstartedServer(nil)
	lender.EnableHTTP2 = true
	lender.StartTLS()
	defer lender.Close()
	certFile, keyFile := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err := errors.Join(err,
		os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600),
		os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600)); err != nil {
		t.Fatal(err)
	}
	server := product.StartTest(t, "--http", "127.0.0.1:0", "--tls-cert", certFile, "--tls-key", keyFile)

	get := func(parameters string) (string, error) {
		response, err := lender.Client().Get(server.HTTP + "/sparql" + parameters)
		if err != nil || response.ProtoMajor != 2 {
			t.Fatalf("%v, %v", response, err)
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return string(body), err
	}
	if description, err := get(""); err != nil || !strings.Contains(description, "sd:endpoint <https://127.0.0.1:") {
		t.Errorf("%v: %s", err, description)
	}
	hundred := "{" + strings.Repeat(" 1", 100) + " }"
	breaking := "SELECT * { { VALUES ?a " + hundred + " VALUES ?b " + hundred + " } UNION { FILTER REGEX(STRUUID(), 'a{9999}') } }"
	if body, err := get("?query=" + url.QueryEscape(breaking)); err == nil || !strings.Contains(body, "this answer is incomplete") {
		t.Errorf("a broken answer ends with %v and %q", err, body[max(len(body)-200, 0):])
	}
}
