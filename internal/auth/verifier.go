package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xdg-go/scram"
)

// PostgreSQL's choices, so that verifiers can be moved between the two.
const (
	iterations = 4096
	saltSize   = 16
	keySize    = 32
)

var verifierPattern = regexp.MustCompile(`^SCRAM-SHA-256\$([1-9][0-9]{0,7}):([^$:]+)\$([^$:]+):([^$:]+)$`)

// verifier proves knowledge of a password without holding it (RFC 5803).
type verifier scram.StoredCredentials

func newVerifier(password string) (verifier, error) {
	salt := make([]byte, saltSize)
	rand.Read(salt)
	return derive(password, scram.KeyFactors{Salt: string(salt), Iters: iterations})
}

func derive(password string, factors scram.KeyFactors) (verifier, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Like libpq, use a password that SASLprep rejects as it is.
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return verifier{}, err
		}
	}
	credentials, err := client.GetStoredCredentialsWithError(factors)
	return verifier(credentials), err
}

func parseVerifier(text string) (verifier, error) {
	malformed := errors.New("the verifier is not of the form SCRAM-SHA-256$iterations:salt$storedkey:serverkey")
	match := verifierPattern.FindStringSubmatch(text)
	if match == nil {
		return verifier{}, malformed
	}
	count, countErr := strconv.Atoi(match[1])
	salt, saltErr := base64.StdEncoding.DecodeString(match[2])
	stored, storedErr := base64.StdEncoding.DecodeString(match[3])
	server, serverErr := base64.StdEncoding.DecodeString(match[4])
	if errors.Join(countErr, saltErr, storedErr, serverErr) != nil || len(stored) != keySize || len(server) != keySize {
		return verifier{}, malformed
	}
	return verifier{KeyFactors: scram.KeyFactors{Salt: string(salt), Iters: count}, StoredKey: stored, ServerKey: server}, nil
}

func (v verifier) String() string {
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", v.Iters, encode([]byte(v.Salt)), encode(v.StoredKey), encode(v.ServerKey))
}

func (v verifier) matches(password string) bool {
	candidate, err := derive(password, v.KeyFactors)
	return err == nil && hmac.Equal(candidate.StoredKey, v.StoredKey)
}
