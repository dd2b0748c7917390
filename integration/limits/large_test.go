package limits

import (
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/large"
	"github.com/tpgwire/tpgwire/integration/internal/product"
)

func TestOrdinaryLargeInputPasses(t *testing.T) {
	for _, input := range large.Inputs {
		t.Run(input.Name, func(t *testing.T) {
			t.Parallel()
			if err := input.At(input.Size).Run(t.Context(), connect(t, product.StartTest(t))); err != nil {
				t.Error(err)
			}
		})
	}
}
