package postgres

import (
	"bytes"
	"fmt"
	"testing"
)

// TestClientEncoding compares the parts of the protocol that a file of statements does not reach.
func TestClientEncoding(t *testing.T) {
	const word = "\x95\x5c\x8e\xa6" // in Shift JIS, with the byte of a backslash
	exchange := func(url string) string {
		conn := connect(t, url+"&client_encoding=SJIS")
		array := "\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x19\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x04" + word
		bound := conn.ExecParams(t.Context(), "SELECT length($1), $1, length($2), length(($3::text[])[1]), $4::text, $5::text, $6::bytea",
			[][]byte{[]byte(word), []byte(word), []byte(array), {}, nil, []byte(word)}, nil, []int16{0, 1, 1, 0, 0, 1}, nil).Read()
		check(t, bound.Err)
		var copied bytes.Buffer
		_, err := conn.CopyTo(t.Context(), &copied, `COPY (SELECT E'`+word+`\t' AS `+word+`) TO STDOUT (HEADER)`)
		check(t, err)
		_, failure := conn.Exec(t.Context(), "SELECT "+word).ReadAll()
		return fmt.Sprintf("%q %q %q %s", bound.Rows, copied.String(), failure, lastResult(t, conn, "SELECT '\x95'"))
	}
	if got, want := exchange(startEngine(t)), exchange(startPostgreSQL(t)); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}
