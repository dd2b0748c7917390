package tools

import (
	"testing"

	"github.com/tpgwire/tpgwire/integration/internal/product"
)

// TestMigrateAndWrite lets each ORM make its tables in an empty store. A script makes its own checks.
func TestMigrateAndWrite(t *testing.T) {
	for _, tool := range []tool{{"write_django.py", debian + "django"}, {"write_sqlalchemy.py", debian + "pandas"}, {"write_activerecord.rb", activeRecord}} {
		t.Run(tool.script, func(t *testing.T) {
			store := t.TempDir()
			runScript(t, tool, func(t *testing.T) *product.Server { return product.StartTest(t, "--db", store) })
			_, err := product.Run("check", "--db", store)
			must(t, err)
		})
	}
}
