package jsonld

import (
	"context"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/parse"
)

// guard ends a reading at a fault, at a limit or with its context. It does so
// by a panic with a failure, which catch turns back into an error.
type guard struct {
	ctx    context.Context
	config *parse.Config
	main   *document
	lines  locator
	held   int64
}

type failure struct {
	err error
	// invalid is set for a breach of JSON-LD's rules, which a lenient reading gets past.
	invalid *parse.Error
	// missing is set for a remote context that was not supplied.
	missing bool
}

func catch(work func()) (f failure) {
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if f, ok = r.(failure); !ok {
				panic(r)
			}
		}
	}()
	work()
	return f
}

func (g *guard) check(err error) {
	if err != nil {
		panic(failure{err: err})
	}
}

func (g *guard) checkContext() { g.check(g.ctx.Err()) }

func (g *guard) errorAt(v value, cause string) *parse.Error {
	if v.doc != g.main {
		return new(locator).errorAt(v.doc, v.at, cause)
	}
	return g.lines.errorAt(v.doc, v.at, cause)
}

// stop ends even a lenient reading.
func (g *guard) stop(v value, cause string) { g.check(g.errorAt(v, cause)) }

// require fails with one of the specification's error codes, and the rule behind it.
func (g *guard) require(holds bool, v value, code, rule string) {
	if !holds {
		g.invalid(v, code, "%s", rule)
	}
}

func (g *guard) invalid(v value, code, format string, args ...any) {
	err := g.errorAt(v, code+": "+fmt.Sprintf(format, args...))
	panic(failure{err: err, invalid: err})
}

// holdUpTo raises an amount that is charged to the budget.
func (g *guard) holdUpTo(charged *int64, bytes int64) {
	const step = 4096
	if bytes > *charged {
		more := bytes - *charged + step
		g.check(budget.From(g.ctx).Take(more))
		*charged += more
		g.held += more
	}
}

func (g *guard) release() { budget.From(g.ctx).Give(g.held) }
