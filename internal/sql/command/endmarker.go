package command

import (
	"bufio"
	"bytes"
	"io"
)

// endMarkers are the forms of the line \. that ends inline data in a psql
// script. psql sends it along. No RDF document in a text syntax ends that way.
var endMarkers = [][]byte{[]byte("\\.\r\n"), []byte("\\.\n"), []byte(`\.`)}

// heldBack is the longest marker, with the line end before it.
const heldBack = 5

// unmarked is the data of COPY FROM without a final end marker.
type unmarked struct {
	r *bufio.Reader
	// binary is set once a zero byte has shown that the data is no text.
	binary bool
	// rest is what is left to give once the data has ended.
	rest *bytes.Reader
}

func newUnmarked(r io.Reader) *unmarked { return &unmarked{r: bufio.NewReaderSize(r, 64<<10)} }

func (u *unmarked) Read(p []byte) (int, error) {
	if u.rest != nil {
		return u.rest.Read(p)
	}
	end, err := u.r.Peek(heldBack + 1)
	switch {
	case err == io.EOF:
		u.rest = bytes.NewReader(u.trim(end))
		return u.rest.Read(p)
	case err != nil:
		return 0, err
	}
	n, err := u.r.Read(p[:min(len(p), u.r.Buffered()-heldBack)])
	u.binary = u.binary || bytes.IndexByte(p[:n], 0) >= 0
	return n, err
}

func (u *unmarked) trim(end []byte) []byte {
	for _, marker := range endMarkers {
		if before, found := bytes.CutSuffix(end, marker); found && !u.binary && (len(before) == 0 || before[len(before)-1] == '\n') {
			return before
		}
	}
	return end
}
