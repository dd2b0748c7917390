package endpoint

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/tpgwire/tpgwire/internal/auth"
)

// guard decides who may ask. A browser sends requests to loopback for any page
// that it shows, so being able to connect proves nothing.
type guard struct {
	users          *auth.Users
	hosts, origins map[string]bool
}

const anyOrigin = "*"

func newGuard(config Config) (*guard, error) {
	g := &guard{users: config.Users, hosts: map[string]bool{"localhost": true}, origins: map[string]bool{}}
	for _, host := range config.Hosts {
		if u, err := url.Parse("//" + host); err != nil || u.Host != host || hostName(host) == "" || strings.Contains(host, "*") {
			return nil, fmt.Errorf("%q is no host name", host)
		}
		g.hosts[hostName(host)] = true
	}
	for _, entry := range config.Origins {
		origin := strings.ToLower(strings.TrimSuffix(entry, "/"))
		u, err := url.Parse(origin)
		if err != nil || origin != anyOrigin && (u.Host == "" || u.Scheme+"://"+u.Host != origin || strings.Contains(origin, "*")) {
			return nil, fmt.Errorf("%q is no origin; write it as https://example.org, or * for all", entry)
		}
		// Browsers leave out the default port.
		if port := u.Port(); u.Scheme == "http" && port == "80" || u.Scheme == "https" && port == "443" {
			origin = strings.TrimSuffix(origin, ":"+port)
		}
		g.origins[origin] = true
	}
	return g, nil
}

func hostName(hostAndPort string) string {
	return strings.ToLower(strings.TrimSuffix((&url.URL{Host: hostAndPort}).Hostname(), "."))
}

// checkHost stops a site that has pointed its own name at this server, which
// would make its pages look like ours. An IP address cannot be pointed anywhere.
func (g *guard) checkHost(r *http.Request) error {
	name := hostName(r.Host)
	if _, err := netip.ParseAddr(name); err == nil || g.hosts[name] || r.Host == "" {
		return nil
	}
	return refuse(http.StatusForbidden, "the server does not go by the name %q; its operator can add it with --http-host", name)
}

// fromOtherSite reports whether a browser says that another site's page made the request.
func fromOtherSite(r *http.Request) bool {
	// A GET for an image or a script has this header but no Origin.
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" {
		return true
	}
	origin := r.Header.Get("Origin")
	_, host, _ := strings.Cut(origin, "://")
	return origin != "" && (host == "" || !strings.EqualFold(host, r.Host))
}

// checkSameSite lets other sites do no more than link to the front page.
func (g *guard) checkSameSite(r *http.Request) error {
	if err := g.checkHost(r); err != nil {
		return err
	}
	link := r.URL.Path == "/" && r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document"
	if fromOtherSite(r) && !link {
		return refuse(http.StatusForbidden, "pages of other sites may not use this address")
	}
	return nil
}

type siteAccess uint8

const (
	siteReads siteAccess = iota
	siteWrites
)

// checkSite lets in the allowed origins, and adds their CORS headers.
func (g *guard) checkSite(w http.ResponseWriter, r *http.Request) (siteAccess, error) {
	header := w.Header()
	header.Set("Vary", "Accept, Origin")
	if err := g.checkHost(r); err != nil || !fromOtherSite(r) {
		return siteWrites, err
	}
	switch origin := r.Header.Get("Origin"); {
	case origin != anyOrigin && g.origins[origin]:
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Allow-Credentials", "true")
		header.Set("Access-Control-Expose-Headers", "Location, Warning")
		return siteWrites, nil
	case g.origins[anyOrigin]:
		header.Set("Access-Control-Allow-Origin", anyOrigin)
		return siteReads, nil
	}
	return siteReads, refuse(http.StatusForbidden, "pages of other sites may not use this server; its operator can allow one with --cors")
}

// answerPreflight comes before the login, since browsers send no password with one.
func answerPreflight(w http.ResponseWriter) {
	header := w.Header()
	header.Set("Access-Control-Allow-Methods", graphStoreMethods)
	header.Set("Access-Control-Allow-Headers", "Accept, Authorization, Content-Type, Content-Encoding")
	header.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
}

func (g *guard) logIn(w http.ResponseWriter, r *http.Request) (auth.User, error) {
	name, password, given := r.BasicAuth()
	if g.users == nil {
		return auth.User{Name: name}, nil
	}
	reason := "a user name and password are needed"
	if given {
		user, err := g.users.Verify(name, password)
		if !errors.Is(err, auth.ErrDenied) {
			return user, err
		}
		reason = err.Error()
	}
	w.Header().Set("WWW-Authenticate", `Basic realm="tpgwire", charset="UTF-8"`)
	return auth.User{Name: name}, refuse(http.StatusUnauthorized, "%s", reason)
}
