// Package console serves a web page for querying a store, and the few calls
// that the page makes. Those calls are private to the page, and may change.
package console

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"path"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

var (
	//go:embed index.html
	page string
	//go:embed assets third_party/codemirror/codemirror.js third_party/codemirror/LICENSE
	files embed.FS
)

// policy lets nothing run but the console's own files, so that data could do no
// harm even if it did end up as markup. The editor needs inline styles.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

type console struct {
	engine *sql.Engine
	caller func(*http.Request) sql.SessionOptions
}

// New returns the handler for "/" and for everything under "/console/". Whoever
// mounts it authenticates requests, checks their Host and Origin, and limits
// their size. caller says whose session a request runs in.
func New(engine *sql.Engine, caller func(*http.Request) sql.SessionOptions) http.Handler {
	c := &console{engine, caller}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", servePage)
	mux.HandleFunc("GET /console/{file...}", serveFile)
	mux.Handle("POST /console/run", c.call(run, false))
	mux.Handle("POST /console/view", c.call(saveView, false))
	// These two run a statement again, which must not change anything again.
	mux.Handle("POST /console/plan", c.call(plan, true))
	mux.Handle("POST /console/csv", c.call(download, true))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, page)
}

// contentTypes spares us the system's table, which on Windows is often wrong
// about scripts.
var contentTypes = map[string]string{
	".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml", "": "text/plain; charset=utf-8",
}

func serveFile(w http.ResponseWriter, r *http.Request) {
	content, err := files.ReadFile(r.PathValue("file"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(r.URL.Path)])
	_, _ = w.Write(content)
}

// request is the body of every call.
type request struct {
	// SPARQL tells the language of Text, which is otherwise SQL.
	SPARQL    bool   `json:"sparql"`
	Text      string `json:"text"`
	AllGraphs bool   `json:"allGraphs"`
	// Analyze is for a plan, and Name and Replace are for a view.
	Analyze bool   `json:"analyze"`
	Name    string `json:"name"`
	Replace bool   `json:"replace"`
}

// exchange is one call, with a session of its own.
type exchange struct {
	request
	ctx     context.Context
	w       http.ResponseWriter
	session *sql.Session
	notices []string
	// statement is the SQL last sent, which an error's position refers to.
	statement statement
}

func (c *console) call(handle func(*exchange) error, readOnly bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		// Another site's page cannot send this type without asking first.
		if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != "application/json" {
			http.Error(w, "the body must be application/json", http.StatusUnsupportedMediaType)
			return
		}
		x := &exchange{ctx: r.Context(), w: w}
		// The server notices a client that leaves only once the body is read to its end.
		body, err := io.ReadAll(r.Body)
		if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
			http.Error(w, fmt.Sprintf("the request is larger than the limit of %d bytes", tooLarge.Limit), http.StatusRequestEntityTooLarge)
			return
		}
		if err != nil || json.Unmarshal(body, &x.request) != nil {
			http.Error(w, "the body is not a request of the console", http.StatusBadRequest)
			return
		}
		if x.session, err = c.engine.NewSession(c.sessionOptions(r, x, readOnly)); err == nil {
			defer x.session.Close()
			err = handle(x)
		}
		if err != nil {
			x.fail(err)
		}
	}
}

func (c *console) sessionOptions(r *http.Request, x *exchange, readOnly bool) sql.SessionOptions {
	options := c.caller(r)
	options.ReadOnly = options.ReadOnly || readOnly
	options.Notice = func(severity, _, message string) { x.notices = append(x.notices, severity+": "+message) }
	settings := map[string]string{"application_name": "tpgwire console"}
	maps.Copy(settings, options.Settings)
	if x.AllGraphs {
		settings["union_default_graph"] = "on"
	}
	options.Settings = settings
	return options
}

type failure struct {
	Code    sqlerr.Code `json:"code"`
	Message string      `json:"message"`
	Detail  string      `json:"detail,omitempty"`
	Hint    string      `json:"hint,omitempty"`
	// Offset counts UTF-16 units of the user's text, as the editor does.
	Offset *int `json:"offset,omitempty"`
}

func (x *exchange) fail(err error) {
	f := failure{Code: sqlerr.CodeOf(err), Message: err.Error()}
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		f.Message, f.Detail, f.Hint = e.Message, e.Detail, e.Hint
		f.Offset = x.statement.offsetIn(x.Text, e.Position)
	}
	x.w.Header().Set("Content-Type", "application/json")
	x.w.WriteHeader(http.StatusUnprocessableEntity)
	_ = json.NewEncoder(x.w).Encode(f)
}

func (x *exchange) reply(a *answer) error {
	a.Notices = x.notices
	x.w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(x.w).Encode(a) // fails only when the client has left
	return nil
}
