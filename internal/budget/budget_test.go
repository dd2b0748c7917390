package budget

import (
	"context"
	"errors"
	"testing"
)

func TestRefusedChargeNamesItsLimitAndCostsNothing(t *testing.T) {
	total := New("total", 100, nil)
	first, second := New("query", 80, total), New("query", 80, total)
	if err := From(With(context.Background(), first)).Take(70); err != nil {
		t.Fatal(err)
	}
	for name, err := range map[string]error{"query": first.Take(11), "total": second.Take(31)} {
		var exceeded *ExceededError
		if !errors.As(err, &exceeded) || exceeded.Name != name {
			t.Errorf("got %v, want the %s limit", err, name)
		}
	}
	if first.Used() != 70 || second.Used() != 0 || total.Used() != 70 {
		t.Errorf("used %d and %d of %d, want 70 and 0 of 70", first.Used(), second.Used(), total.Used())
	}
	first.Give(20)
	first.Reset()
	if total.Used() != 0 {
		t.Errorf("%d bytes stay charged after Reset", total.Used())
	}
}

func TestContextWithoutBudgetHasNoLimit(t *testing.T) {
	if err := From(context.Background()).Take(1 << 60); err != nil {
		t.Error(err)
	}
}
