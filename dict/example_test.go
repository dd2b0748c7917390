package dict_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/tpgwire/tpgwire/dict"
)

func Example() {
	var file bytes.Buffer
	w := dict.NewWriter(&file)
	for _, key := range []string{"mars", "mercury", "moon", "venus"} {
		if _, err := w.Add([]byte(key)); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	d, err := dict.Load("planets", file.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Lookup([]byte("moon")))
	fmt.Printf("%s\n", d.AppendKey(nil, 3))

	// The keys that start with "m" are a range of ids.
	from, _ := d.Seek([]byte("m"))
	to, _ := d.Seek([]byte("n"))
	for id, key := range d.Range(from, to) {
		fmt.Printf("%d %s\n", id, key)
	}
	// Output:
	// 2 true
	// venus
	// 0 mars
	// 1 mercury
	// 2 moon
}

func ExampleRecover() {
	var file bytes.Buffer
	w := dict.NewWriter(&file)
	if _, err := w.Add([]byte("saturn")); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	file.Bytes()[4] ^= 1

	first := func() (key []byte, err error) {
		defer dict.Recover(&err)
		d, err := dict.Load("planets", file.Bytes())
		if err != nil {
			return nil, err
		}
		return d.AppendKey(nil, 0), nil
	}
	_, err := first()
	if damage, ok := errors.AsType[*dict.CorruptError](err); ok {
		fmt.Println(damage.File, "is damaged")
	}
	// Output: planets is damaged
}

func ExampleOpen() {
	dir, err := os.MkdirTemp("", "dict")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "numbers")

	file, err := os.Create(path)
	if err != nil {
		log.Fatal(err)
	}
	w := dict.NewWriter(file)
	for i := range 1000 {
		if _, err := w.Add(fmt.Appendf(nil, "number %03d", i)); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	if err := file.Close(); err != nil {
		log.Fatal(err)
	}

	d, err := dict.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer d.Close()
	fmt.Printf("%d keys, the last is %q\n", d.Len(), d.AppendKey(nil, 999))
	// Output: 1000 keys, the last is "number 999"
}
