package rdf

import "testing"

func TestTermText(t *testing.T) {
	for term, want := range map[Term]string{
		NewIRI("a:é"):                    `<a:é>`,
		NewIRI("a:b c>"):                 `<a:b\u0020c\u003E>`,
		NewBlank("b.1"):                  `_:b.1`,
		NewString("\"\\\n\r\t\x00\x7f'"): `"\"\\\n\r\t\u0000\u007F'"`,
		NewLangString("", "en-GB"):       `""@en-GB`,
		NewLiteral("01", XSDInteger):     `"01"^^<` + XSDInteger + `>`,
	} {
		if got := term.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if got, err := ParseTerm(want); got != term || err != nil {
			t.Errorf("%s reads as %#v, %v", want, got, err)
		}
	}
	for _, text := range []string{``, `a`, `<a`, `<a>b>`, `_:`, `_:a b`, `"a`, `"a\`, `"a"@`, `"a"@e_n`, `"a"^^b`, `"\q"`, `"\uD800"`} {
		if term, err := ParseTerm(text); err == nil {
			t.Errorf("%s reads as %#v", text, term)
		}
	}
}

func TestResolveIRI(t *testing.T) {
	const base = "http://a/b/c/d;p?q#f"
	for _, c := range [][3]string{
		{base, "", "http://a/b/c/d;p?q"},
		{base, "#s", "http://a/b/c/d;p?q#s"},
		{base, "?", "http://a/b/c/d;p?"},
		{base, "é", "http://a/b/c/é"},
		{base, "..", "http://a/b/"},
		{base, "../../../g", "http://a/g"},
		{base, "/./g/.", "http://a/g/"},
		{base, "//h/../g", "http://h/g"},
		{base, "g?y/../x", "http://a/b/c/g?y/../x"},
		{base, "x:/a/../b", "x:/a/../b"},
		{"http://a", "g", "http://a/g"},
		{"file:///a//b", "c", "file:///a//c"},
		{"tag:a/b", "c", "tag:a/c"},
		{"", "g", "g"},
	} {
		if got := ResolveIRI(c[0], c[1]); got != c[2] {
			t.Errorf("<%s> against <%s> is <%s>, want <%s>", c[1], c[0], got, c[2])
		}
	}
}

func TestCheckIRI(t *testing.T) {
	for iri, valid := range map[string]bool{"a:": true, "http://é/%": true, "": false, "a/b:c": false, "a:b c": false, "a:\xff": false} {
		if err := CheckIRI(iri); (err == nil) != valid {
			t.Errorf("%q: %v", iri, err)
		}
	}
}
