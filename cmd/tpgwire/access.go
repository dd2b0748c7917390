package main

import (
	"crypto/tls"
	"fmt"
	"net"
)

type accessFlags struct {
	Users    string `placeholder:"FILE" help:"The users file; see \"tpgwire user add\". Without it anyone on loopback may read and write."`
	TLSCert  string `name:"tls-cert" and:"tls" placeholder:"FILE" help:"The server's certificate chain, in PEM."`
	TLSKey   string `name:"tls-key" and:"tls" placeholder:"FILE" help:"The certificate's private key, in PEM."`
	Insecure bool   `help:"Listen beyond loopback without users, and do not insist on TLS there."`
}

func (f accessFlags) tlsConfig() (*tls.Config, error) {
	if f.TLSCert == "" && f.TLSKey == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}

// listen refuses an address beyond loopback before it opens any socket there.
func (f accessFlags) listen(flag, address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if !resolved.IP.IsLoopback() && f.Users == "" && !f.Insecure {
		return nil, fmt.Errorf("%s %s is reachable beyond loopback, where anyone could read and write; give --users FILE, or --insecure", flag, address)
	}
	network := "tcp"
	if resolved.IP.To4() != nil {
		network = "tcp4" // or 0.0.0.0 would take in IPv6 as well
	}
	listener, err := net.ListenTCP(network, resolved)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return listener, nil
}

// reachable returns an address at which a client on this machine finds the listener.
func reachable(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}
