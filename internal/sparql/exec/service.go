package exec

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// ErrNotAllowed reports a SERVICE or a LOAD that the operator has not allowed.
var ErrNotAllowed = errors.New("not allowed")

// ServiceFunc sends a query to an endpoint, and calls row, on the same
// goroutine, for each solution. The zero Term is unbound.
type ServiceFunc func(ctx context.Context, endpoint, query string, row func(vars []string, terms []rdf.Term) error) error

// service joins the row with an endpoint's answer, for which it asks once in a run.
type service struct {
	m       *Machine
	node    *plan.Service
	answers map[store.ID]*relation
	current *relation
}

func (m *Machine) newService(n *plan.Service) *service {
	s := &service{m: m, node: n, answers: map[store.ID]*relation{}}
	m.shared.OnStop(func() {
		for _, answer := range s.answers {
			answer.clear()
		}
		clear(s.answers)
	})
	return s
}

func (s *service) open() {
	m := s.m
	endpoint := m.id(s.node.Endpoint)
	if s.current = s.answers[endpoint]; s.current == nil {
		s.current = m.newRelation(s.node.Possible)
		s.answers[endpoint] = s.current
		if err := s.ask(m.Term(endpoint), &s.current.table); err != nil {
			m.poll()
			if !s.node.Silent {
				m.fail(err)
			}
			s.current.clear()
			s.current.addUnbound()
		}
		s.current.seal()
	}
	s.current.open()
}

func (s *service) ask(endpoint rdf.Term, answer *table) error {
	m := s.m
	if endpoint.Kind != rdf.IRI {
		return fmt.Errorf("SERVICE %s: the endpoint must be bound to an IRI", m.name(s.node.Endpoint))
	}
	if m.Service == nil {
		return fmt.Errorf("SERVICE %s is %w", endpoint, ErrNotAllowed)
	}
	// An answer's blank nodes are its own.
	blanks := map[string]rdf.Term{}
	err := m.Service(m.ctx, endpoint.Value, s.node.Query, func(vars []string, terms []rdf.Term) error {
		answer.addUnbound()
		for i, term := range terms {
			slot, wanted := s.node.Columns[algebra.Var(vars[i])]
			if !wanted {
				continue
			}
			if term.Kind == rdf.Blank {
				if blanks[term.Value].IsZero() {
					blanks[term.Value] = m.eval.NewBlank().Term()
				}
				term = blanks[term.Value]
			}
			answer.set(slices.Index(answer.slots, slot), m.intern(term))
		}
		answer.rowAdded(m)
		return nil
	})
	if err != nil {
		return fmt.Errorf("SERVICE %s: %w", endpoint, err)
	}
	return nil
}

func (s *service) next() uint64 { return s.current.next() }
