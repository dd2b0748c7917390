package isomorphism

import (
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// table reads rows of one-letter cells, in which lower case is a blank node.
func table(text string) (rows [][]rdf.Term) {
	for word := range strings.FieldsSeq(text) {
		var row []rdf.Term
		for _, c := range word {
			if c >= 'a' {
				row = append(row, rdf.NewBlank(string(c)))
			} else {
				row = append(row, rdf.NewString(string(c)))
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func TestRows(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"", "", true},
		{"aX bY", "aY bX", true},
		{"aX aY", "aX bY", false},
		{"XY XY", "XY", false},
		{"aa bc", "ab cc", true},
		{"aX aX bX", "aX bX bX", true},
		{"ab bc cd de ef fa", "ac ce eb bd df fa", true},
		{"ab bc cd de ef fa", "ab bc ca de ef fd", false},
		{"ab ba cd de ec", "ab bc ca de ed", true},
	} {
		if err := Rows(table(c.a), table(c.b)); (err == nil) != c.same {
			t.Errorf("%q against %q: %v", c.a, c.b, err)
		}
	}
}
