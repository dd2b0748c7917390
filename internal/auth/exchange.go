package auth

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"strings"

	"github.com/xdg-go/scram"
)

const (
	mechanismPlain = "SCRAM-SHA-256"
	mechanismBound = "SCRAM-SHA-256-PLUS"
)

// Exchange is the server's side of one SCRAM login: First, then Final.
type Exchange struct {
	user         User
	bindable     bool
	conversation *scram.ServerConversation
}

// Exchange starts a login. If certificate is the one that the server showed on
// this connection, the client may bind the login to it; it may be nil.
func (u *Users) Exchange(name string, certificate *x509.Certificate) (*Exchange, error) {
	a, err := u.find(name)
	if err != nil {
		return nil, err
	}
	// PostgreSQL's clients name the user in the startup message, not in SCRAM's.
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) {
		return scram.StoredCredentials(a.verifier), nil
	})
	if err != nil {
		return nil, err
	}
	var binding scram.ChannelBinding
	if certificate != nil {
		// A certificate whose signature names no hash, such as Ed25519's, has no binding.
		binding, _ = scram.NewTLSServerEndpointBinding(&tls.ConnectionState{PeerCertificates: []*x509.Certificate{certificate}})
	}
	return &Exchange{user: a.User, bindable: binding.IsSupported(), conversation: server.NewConversationWithChannelBinding(binding)}, nil
}

// Mechanisms lists the SASL mechanisms on offer, best first.
func (e *Exchange) Mechanisms() []string {
	if e.bindable {
		return []string{mechanismBound, mechanismPlain}
	}
	return []string{mechanismPlain}
}

// First answers the client's first message.
func (e *Exchange) First(mechanism, message string) (reply string, err error) {
	wanted := mechanismPlain
	if strings.HasPrefix(message, "p=") {
		wanted = mechanismBound
	}
	if mechanism != wanted {
		return "", fmt.Errorf("SASL mechanism %q does not fit the client's message", mechanism)
	}
	return e.conversation.Step(message)
}

// Final checks the client's proof, and returns the server's own.
func (e *Exchange) Final(message string) (user User, reply string, err error) {
	reply, err = e.conversation.Step(message)
	if err != nil || !e.conversation.Valid() {
		return User{}, "", ErrDenied
	}
	return e.user, reply, nil
}
