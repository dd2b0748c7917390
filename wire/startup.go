package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/binary"
	"errors"
	"maps"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// The codes that stand in place of a protocol version.
const (
	cancelRequest = 1234<<16 | 5678
	sslRequest    = 1234<<16 | 5679
	gssEncRequest = 1234<<16 | 5680
)

// startUp logs the client in and opens its session. A cancel request ends
// with neither a session nor an error.
func (c *conn) startUp() error {
	timeout := c.server.config.LoginTimeout
	c.setReadDeadline(time.Now().Add(timeout))
	parameters, err := c.negotiate()
	if err == nil && parameters != nil {
		err = c.logIn(parameters)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return sqlerr.New(sqlerr.QueryCanceled, "the login took longer than the limit of %v", timeout)
	}
	c.setReadDeadline(time.Time{})
	return err
}

// negotiate answers requests for encryption until the startup message comes,
// and returns its parameters.
func (c *conn) negotiate() (map[string]string, error) {
	var askedSSL, askedGSS bool
	for {
		if err := c.in.nextUntyped(); err != nil {
			return nil, err
		}
		if c.in.remaining < 4 || c.in.remaining > maxLoginMessage {
			return nil, violation("invalid length of startup packet")
		}
		body, err := c.in.body()
		if err != nil {
			return nil, err
		}
		switch code := binary.BigEndian.Uint32(body); {
		case code == cancelRequest:
			if len(body) == 12 {
				c.server.db.Engine.Cancel(binary.BigEndian.Uint32(body[4:]), binary.BigEndian.Uint32(body[8:]))
			}
			return nil, nil
		case code == sslRequest && !askedSSL && c.server.config.TLS != nil:
			askedSSL, askedGSS = true, true
			err = c.startTLS()
		case code == sslRequest && !askedSSL, code == gssEncRequest && !askedGSS:
			askedSSL, askedGSS = askedSSL || code == sslRequest, askedGSS || code == gssEncRequest
			_, err = c.stream.Write([]byte{'N'})
		case code>>16 != 3:
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", code>>16, uint16(code))
		default:
			return c.startupParameters(body)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (c *conn) startTLS() error {
	// Bytes sent ahead of the handshake could be anyone's.
	if c.in.Buffered() > 0 {
		return violation("received unencrypted data after SSL request")
	}
	if _, err := c.stream.Write([]byte{'S'}); err != nil {
		return err
	}
	secure := tls.Server(&c.socket, c.server.config.TLS)
	if err := secure.Handshake(); err != nil {
		c.server.config.Logger.Info("TLS handshake failed", "client", c.socket.RemoteAddr().String(), "error", err)
		c.out.err = err
		return err
	}
	c.use(secure)
	return nil
}

// startupParameters also tells a newer client which version it must fall back to.
func (c *conn) startupParameters(body []byte) (map[string]string, error) {
	newer := binary.BigEndian.Uint32(body) != pgproto3.ProtocolVersion30
	binary.BigEndian.PutUint32(body, pgproto3.ProtocolVersion30)
	var message pgproto3.StartupMessage
	if err := message.Decode(body); err != nil {
		return nil, violation("invalid startup packet layout")
	}
	var unknown []string
	for _, name := range slices.Sorted(maps.Keys(message.Parameters)) {
		if strings.HasPrefix(name, "_pq_.") {
			unknown = append(unknown, name)
			delete(message.Parameters, name)
		}
	}
	if newer || unknown != nil {
		// Despite the field's name, clients read the whole version number from it.
		c.out.send(&pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: unknown})
	}
	return message.Parameters, nil
}

func (c *conn) logIn(parameters map[string]string) error {
	name := parameters["user"]
	if name == "" {
		return sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "no user name specified in startup packet")
	}
	user, err := c.authenticate(name)
	if err != nil {
		return err
	}
	if err := c.server.admit(c); err != nil {
		return err
	}
	c.out.send(&pgproto3.AuthenticationOk{})

	database := cmp.Or(parameters["database"], name)
	delete(parameters, "user")
	delete(parameters, "database")
	c.session, err = c.server.db.Engine.NewSession(sql.SessionOptions{
		User:      name,
		Database:  database,
		ReadOnly:  user.ReadOnly,
		Settings:  parameters,
		Network:   c.network(),
		CopyIn:    c.startCopy,
		Notice:    c.notice,
		Terminate: func(reason error) { c.terminate(reason) },
	})
	if err != nil {
		return err
	}
	// Planning at Parse and Bind has no context of the connection's.
	context.AfterFunc(c.ctx, c.session.Cancel)
	pid, secret := c.session.Key()
	c.out.send(&pgproto3.BackendKeyData{ProcessID: pid, SecretKey: binary.BigEndian.AppendUint32(nil, secret)})
	return nil
}

func (c *conn) network() sql.Network {
	n := sql.Network{OffersTLS: c.server.config.TLS != nil, MaxConnections: c.server.config.MaxConnections}
	// The zero value stands for an address of another kind.
	n.Client, _ = netip.ParseAddrPort(c.socket.RemoteAddr().String())
	n.Server, _ = netip.ParseAddrPort(c.socket.LocalAddr().String())
	if secure, ok := c.stream.(*tls.Conn); ok {
		state := secure.ConnectionState()
		n.TLSVersion, n.Cipher = strings.Replace(tls.VersionName(state.Version), " ", "v", 1), tls.CipherSuiteName(state.CipherSuite)
	}
	return n
}

func (c *conn) authenticate(name string) (auth.User, error) {
	config := &c.server.config
	_, encrypted := c.stream.(*tls.Conn)
	if !config.Insecure && !isLocal(c.socket.RemoteAddr()) {
		if c.server.users == nil {
			return auth.User{}, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "this server has no users, and admits only clients on loopback")
		}
		if config.TLS != nil && !encrypted {
			return auth.User{}, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "this server requires TLS; connect with sslmode=require or stricter")
		}
	}
	if c.server.users == nil {
		return auth.User{Name: name}, nil
	}

	var certificate *x509.Certificate
	if encrypted {
		certificate = c.server.certificate
	}
	exchange, err := c.server.users.Exchange(name, certificate)
	if err != nil {
		config.Logger.Error("the users file cannot be read", "error", err)
		return auth.User{}, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "the server cannot read its users file")
	}
	var first pgproto3.SASLInitialResponse
	if err := c.ask(&pgproto3.AuthenticationSASL{AuthMechanisms: exchange.Mechanisms()}, &first); err != nil {
		return auth.User{}, err
	}
	challenge, err := exchange.First(first.AuthMechanism, string(first.Data))
	if err != nil {
		return auth.User{}, violation("malformed SCRAM message: %v", err)
	}
	var final pgproto3.SASLResponse
	if err := c.ask(&pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)}, &final); err != nil {
		return auth.User{}, err
	}
	user, proof, err := exchange.Final(string(final.Data))
	if err != nil {
		return auth.User{}, sqlerr.New(sqlerr.InvalidPassword, "password authentication failed for user %q", name)
	}
	c.out.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(proof)})
	return user, nil
}

// ask makes one round trip of the login.
func (c *conn) ask(question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	c.out.send(question)
	if err := c.out.flush(); err != nil {
		return err
	}
	kind, err := c.in.next()
	if err != nil {
		return err
	}
	if kind != 'p' || c.in.remaining > maxLoginMessage {
		return violation("expected a SASL response of at most %d bytes", maxLoginMessage)
	}
	body, err := c.in.body()
	if err != nil {
		return err
	}
	if answer.Decode(body) != nil {
		return violation("malformed SASL response")
	}
	return nil
}
