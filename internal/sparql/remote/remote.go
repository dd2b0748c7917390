// Package remote does the fetching for SERVICE and LOAD, from the hosts and
// folders that the operator allowed and from nowhere else.
package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/results"
)

const defaultTimeout = time.Minute

// Config says what may be fetched. The zero Config allows nothing.
type Config struct {
	// A host is "name", which stands for the ports of HTTP and HTTPS, or "name:port".
	ServiceHosts, LoadHosts []string
	// LoadFolders are where file: IRIs may point, at any depth.
	LoadFolders []string
	// Timeout bounds one request, until the end of its answer. Zero is a minute.
	Timeout time.Duration
}

// Error is a failure of the other side.
type Error struct{ cause error }

func (e *Error) Error() string { return e.cause.Error() }

// Is makes an Error match [sparql.ErrRemote].
func (e *Error) Is(target error) bool { return target == sparql.ErrRemote }

// Client is safe for concurrent use.
type Client struct {
	serviceHosts, loadHosts hosts
	folders                 folders
	timeout                 time.Duration
}

// New checks the configuration.
func New(config Config) (*Client, error) {
	serviceHosts, serviceErr := parseHosts(config.ServiceHosts)
	loadHosts, loadErr := parseHosts(config.LoadHosts)
	folders, folderErr := resolveFolders(config.LoadFolders)
	if err := errors.Join(serviceErr, loadErr, folderErr); err != nil {
		return nil, err
	}
	return &Client{serviceHosts, loadHosts, folders, cmp.Or(config.Timeout, defaultTimeout)}, nil
}

const (
	acceptResults = "application/sparql-results+json, application/sparql-results+xml;q=0.9"
	acceptRDF     = "text/turtle, application/n-triples, application/trig, application/n-quads, " +
		"application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1"
)

// Service is a sparql.ServiceFunc. It reads the whole answer before the first
// row, so one that is cut short gives none.
func (c *Client) Service(ctx context.Context, endpoint, query string, row func(vars []string, terms []rdf.Term) error) error {
	target, err := url.Parse(endpoint)
	if err != nil {
		return fmt.Errorf("%w: the IRI is no URL", sparql.ErrNotAllowed)
	}
	// GET survives redirects, but servers limit its length.
	const maxGet = 2000
	form := "query=" + url.QueryEscape(query)
	if len(form) <= maxGet {
		target.RawQuery, form = strings.TrimPrefix(target.RawQuery+"&"+form, "&"), ""
	}
	answer, err := c.fetch(ctx, c.serviceHosts, target, form, acceptResults)
	if err != nil {
		return err
	}
	defer answer.Close()
	mediaType, _, _ := mime.ParseMediaType(answer.contentType)
	format, ok := results.FormatOf(mediaType)
	if !ok || format == results.CSV {
		return &Error{fmt.Errorf("the answer is %q, not SPARQL results", answer.contentType)}
	}

	charged := &chargedReader{Reader: answer, budget: budget.From(ctx)}
	defer func() { charged.budget.Give(charged.taken) }()
	table, err := results.Read(charged, format)
	switch {
	case charged.err != nil:
		return charged.err
	case err != nil:
		return &Error{err}
	case table.IsBoolean:
		return &Error{errors.New("the answer is a boolean, not solutions")}
	}
	for _, terms := range table.Rows {
		if err := row(table.Vars, terms); err != nil {
			return err
		}
	}
	return nil
}

// Load is a sparql.LoadFunc.
func (c *Client) Load(ctx context.Context, iri string) (body io.ReadCloser, mediaType string, err error) {
	target, err := url.Parse(iri)
	if err != nil {
		return nil, "", fmt.Errorf("%w: the IRI is no URL", sparql.ErrNotAllowed)
	}
	if target.Scheme == "file" {
		body, err = c.folders.open(target)
		return body, "", err
	}
	answer, err := c.fetch(ctx, c.loadHosts, target, "", acceptRDF)
	if err != nil {
		return nil, "", err
	}
	return answer, answer.contentType, nil
}

// fetch gets a URL, or posts to it if there is a form.
func (c *Client) fetch(ctx context.Context, allowed hosts, target *url.URL, form, accept string) (*answer, error) {
	if err := allowed.check(target); err != nil {
		return nil, err
	}
	method := http.MethodGet
	if form != "" {
		method = http.MethodPost
	}
	limited, cancel := context.WithTimeout(ctx, c.timeout)
	a := &answer{caller: ctx, limited: limited, cancel: cancel, timeout: c.timeout, body: http.NoBody}
	request, err := http.NewRequestWithContext(limited, method, target.String(), strings.NewReader(form))
	if err != nil {
		return nil, a.abandon(err)
	}
	request.Header.Set("Accept", accept)
	request.Header.Set("User-Agent", "tpgwire")
	if form != "" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	client := http.Client{CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if len(earlier) >= 10 {
			return errors.New("there are too many redirects")
		}
		if err := allowed.check(next.URL); err != nil {
			return fmt.Errorf("a redirect is %w", err)
		}
		return nil
	}}
	response, err := client.Do(request)
	if err != nil {
		return nil, a.abandon(err)
	}
	a.body, a.contentType = response.Body, response.Header.Get("Content-Type")
	if response.StatusCode != http.StatusOK {
		excerpt, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // the status says enough without it
		return nil, a.abandon(fmt.Errorf("the answer is %s: %q", response.Status, strings.TrimSpace(string(excerpt))))
	}
	return a, nil
}

// answer is a response's body, with errors that say whose fault they are.
type answer struct {
	body        io.ReadCloser
	contentType string

	caller, limited context.Context
	cancel          context.CancelFunc
	timeout         time.Duration
}

func (a *answer) Read(p []byte) (int, error) {
	n, err := a.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = a.explain(err)
	}
	return n, err
}

func (a *answer) Close() error {
	defer a.cancel()
	return a.body.Close()
}

func (a *answer) abandon(err error) error {
	defer a.Close()
	return a.explain(err)
}

func (a *answer) explain(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // the URL would repeat the whole query
	}
	switch {
	case a.caller.Err() != nil:
		return a.caller.Err()
	case a.limited.Err() != nil:
		return &Error{fmt.Errorf("no complete answer came within the time limit of %s", a.timeout)}
	case errors.Is(err, sparql.ErrNotAllowed):
		return err
	}
	return &Error{err}
}

// chargedReader charges for what parsing makes of the bytes that pass.
type chargedReader struct {
	io.Reader
	budget *budget.Budget
	taken  int64
	err    error
}

func (r *chargedReader) Read(p []byte) (int, error) {
	const parsedPerByte = 8
	n, err := r.Reader.Read(p)
	if r.err = r.budget.Take(int64(n) * parsedPerByte); r.err != nil {
		return 0, r.err
	}
	r.taken += int64(n) * parsedPerByte
	if !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}
