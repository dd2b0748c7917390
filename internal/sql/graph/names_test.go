package graph

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestNames(t *testing.T) {
	want := map[string]string{
		"http://example.org/MusicAlbum":      "music_album",
		"http://example.org/ns#hasHTTPProxy": "has_http_proxy",
		"http://example.org/Role0/":          "role0",
		"http://example.org/3DModel":         "_3_d_model",
		"http://example.org/caf%C3%A9-noir":  "café_noir",
		"urn:isbn:Book":                      "book",
		"http://schema.org/Person":           "schema_person",
		"http://xmlns.com/foaf/0.1/Person":   "foaf_person",
		"http://dbpedia.org/ontology/Person": "dbpedia_person",
		"http://purl.org/dc/terms/id":        "dc_id",
	}
	var iris []string
	for iri := range want {
		iris = append(iris, iri)
	}
	for i, name := range sqlNames(iris, "id") {
		if name != want[iris[i]] {
			t.Errorf("%s is named %s, want %s", iris[i], name, want[iris[i]])
		}
	}
}

func TestNamesAreUniqueShortAndIndependentOfOrder(t *testing.T) {
	part := rapid.SampledFrom([]string{"a", "A", "b", "_", "/", "#", "1", "é", "id", strings.Repeat("é", 20)})
	iri := rapid.Map(rapid.SliceOfN(part, 0, 5), func(parts []string) string { return "http://a.example/" + strings.Join(parts, "") })
	rapid.Check(t, func(t *rapid.T) {
		iris := rapid.SliceOfDistinct(iri, rapid.ID).Draw(t, "iris")
		names := sqlNames(iris, "id")
		for i, name := range names {
			if name == "" || name == "id" || len(name) > maxNameBytes || strings.Contains(name, "__") || slices.Index(names, name) != i {
				t.Fatalf("%s is named %q among %q", iris[i], name, names)
			}
		}
		slices.Reverse(iris)
		slices.Reverse(names)
		if reversed := sqlNames(iris, "id"); !slices.Equal(reversed, names) {
			t.Fatalf("in reverse the names are %q, not %q", reversed, names)
		}
	})
}
