package function

import (
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func init() {
	digest := func(h hash.Hash, s string) []byte {
		h.Write([]byte(s))
		return h.Sum(nil)
	}
	Define("md5(text) text; md5(bytea) text", fn1(func(s string) string { return hex.EncodeToString(digest(md5.New(), s)) }))
	for i, newHash := range []func() hash.Hash{sha256.New224, sha256.New, sha512.New384, sha512.New} {
		name := []string{"sha224", "sha256", "sha384", "sha512"}[i]
		Define(name+"(bytea) bytea", fn1(func(s string) string { return string(digest(newHash(), s)) }))
	}
	Define("encode(bytea, text) text", try2(encode))
	Define("decode(text, text) bytea", try2(decode))
	Define("gen_random_uuid() uuid volatile", func(*Env, []value.Value) (value.Value, error) {
		var id [16]byte
		rand.Read(id[:])
		id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, variant 1
		return value.NewText(string(id[:])), nil
	})
	Define("host(inet) text", fn1(func(v value.Value) string { return v.Inet().Addr().String() }))
}

func errEncoding(name string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized encoding: "%s"`, name)
}

func encode(s, encoding string) (string, error) {
	var out []byte
	switch strings.ToLower(encoding) {
	case "hex":
		out = hex.AppendEncode(out, []byte(s))
	case "base64":
		const lineBytes = 57
		for ; len(s) >= lineBytes; s = s[lineBytes:] {
			out = append(base64.StdEncoding.AppendEncode(out, []byte(s[:lineBytes])), '\n')
		}
		out = base64.StdEncoding.AppendEncode(out, []byte(s))
	case "escape":
		for _, c := range []byte(strings.ReplaceAll(s, `\`, `\\`)) {
			if c == 0 || c >= 0x80 {
				out = append(out, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
			} else {
				out = append(out, c)
			}
		}
	default:
		return "", errEncoding(encoding)
	}
	return string(out), nil
}

var withoutSpace = strings.NewReplacer(" ", "", "\t", "", "\n", "", "\r", "")

func decode(s, encoding string) (value.Value, error) {
	switch strings.ToLower(encoding) {
	case "hex":
		return value.ParseText(`\x`+s, value.Bytea, nil)
	case "escape":
		return value.ParseText(s, value.Bytea, nil)
	case "base64":
		b, err := base64.StdEncoding.DecodeString(withoutSpace.Replace(s))
		if err != nil {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "%w", err)
		}
		return value.NewText(string(b)), nil
	}
	return value.Null, errEncoding(encoding)
}
