package value

import (
	"bytes"
	"testing"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// samples are in ascending order, and in the text that PostgreSQL writes.
var samples = map[*Type][]string{
	Bool:        {"f", "t"},
	Int2:        {"-32768", "0", "32767"},
	Int8:        {"-9223372036854775808", "9223372036854775807"},
	Oid:         {"1", "4294967295"},
	Float4:      {"-Infinity", "0.1", "1e+06", "NaN"},
	Float8:      {"-1e-05", "0.0001", "123456789012345", "1e+15", "Infinity", "NaN"},
	Numeric:     {"-Infinity", "-10000.5", "0.000", "0.00012", "1.50", "Infinity", "NaN"},
	Text:        {"", "Z", "a", "é"},
	Bpchar:      {"a  ", "a b"},
	Bytea:       {`\x`, `\x00ff`},
	UUID:        {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
	Inet:        {"9.0.0.0/8", "10.0.0.1", "::1"},
	JSONB:       {"null", `"a"`, "2", "10", `[1, 2]`, `{"b": 1, "aa": 2}`},
	Date:        {"-infinity", "0044-03-15 BC", "2024-02-29", "5874897-12-31", "infinity"},
	Time:        {"00:00:00.000001", "24:00:00"},
	TimeTZ:      {"12:00:00+05:30", "12:00:00-08"},
	Timestamp:   {"4714-11-24 00:00:00 BC", "1999-12-31 23:59:59.5", "infinity"},
	TimestampTZ: {"2024-01-01 00:00:00+00"},
	Interval:    {"-178000000 years", "-1 days +02:00:00", "00:00:00", "1 year 2 mons 3 days 04:05:06.5"},
	Int2Vector:  {"", "1 2"},
	Int4.Array:  {"{}", "[0:1]={1,2}", "{{1,2},{3,NULL}}"},
	Text.Array:  {`{"","NULL","a \"b\\",c}`},
}

func parse(t testing.TB, s string, typ *Type) Value {
	t.Helper()
	v, err := ParseText(s, typ, nil)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestFormatsAndOrder(t *testing.T) {
	for typ, texts := range samples {
		var previous Value
		for _, s := range texts {
			v, err := ParseBinary(AppendBinary(nil, parse(t, s, typ), typ), typ)
			if err != nil || String(v, typ, nil) != s {
				t.Fatalf("%s %s does not survive the binary format: %v", typ, s, err)
			}
			if !previous.IsNull() && (Compare(previous, v) >= 0 || bytes.Equal(appendKey(nil, previous), appendKey(nil, v))) || Compare(v, Null) >= 0 {
				t.Errorf("%s %s is out of order", typ, s)
			}
			previous = v
		}
	}
}

func TestWritingDoesNotAllocate(t *testing.T) {
	zone, err := datetime.LookupZone("Europe/Paris")
	if err != nil {
		t.Fatal(err)
	}
	format, buf := &Format{Settings: datetime.Settings{Zone: zone}}, make([]byte, 0, 256)
	for typ, texts := range samples {
		for _, s := range texts {
			v := parse(t, s, typ)
			if n := testing.AllocsPerRun(5, func() { AppendBinary(AppendText(buf, v, typ, format), v, typ) }); n > 0 {
				t.Errorf("%s %s: %v allocations", typ, s, n)
			}
		}
	}
}

func TestEqualValuesHashAlike(t *testing.T) {
	for typ, pair := range map[*Type][2]string{
		Numeric:       {"1.5", "1.500000000000000000000000"},
		Float8:        {"0", "-0"},
		Bpchar:        {"a", "a  "},
		Interval:      {"1 mon", "720 hours"},
		JSONB:         {`{"a": 1.0}`, `{"a": 1}`},
		Numeric.Array: {"{1,NaN}", "{1.0,nan}"},
	} {
		a, b := parse(t, pair[0], typ), parse(t, pair[1], typ)
		if !Equal(a, b) || Hash(1, a) != Hash(1, b) || !bytes.Equal(appendKey(nil, a), appendKey(nil, b)) {
			t.Errorf("%s: %q differ", typ, pair)
		}
	}
}

// FuzzInput checks that input either fails with a SQLSTATE or gives a value
// that survives being written and read.
func FuzzInput(f *testing.F) {
	for typ, texts := range samples {
		for _, s := range texts {
			f.Add(uint32(typ.OID), false, s)
			f.Add(uint32(typ.OID), true, string(AppendBinary(nil, parse(f, s, typ), typ)))
		}
	}
	f.Fuzz(func(t *testing.T, oid uint32, binary bool, input string) {
		typ := ByOID(OID(oid))
		if typ == nil {
			return
		}
		v, err := ParseText(input, typ, nil)
		if binary {
			v, err = ParseBinary([]byte(input), typ)
		}
		if err != nil {
			if sqlerr.CodeOf(err) == "" {
				t.Fatalf("no SQLSTATE in %v", err)
			}
			return
		}
		Hash(0, v)
		if text := String(v, typ, nil); !binary && !Equal(v, parse(t, text, typ)) {
			t.Fatalf("%s %q changes when read from %q", typ, input, text)
		}
	})
}

func TestNestedEscapesAreBounded(t *testing.T) {
	v, typ := NewText(`"`), Text
	for range 64 {
		typ = RecordOf([]Field{{"f", typ}})
		v = NewRecord(typ, []Value{v})
	}
	defer func() {
		if err, _ := recover().(error); sqlerr.CodeOf(err) != sqlerr.ProgramLimitExceeded {
			t.Errorf("got %v", err)
		}
	}()
	AppendText(nil, v, typ, nil)
}
