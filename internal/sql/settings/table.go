package settings

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/charset"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// The parameters that belong to the running transaction, and those that name
// the user. The session answers for these itself.
const (
	TransactionIsolation  = "transaction_isolation"
	TransactionReadOnly   = "transaction_read_only"
	TransactionDeferrable = "transaction_deferrable"
	SessionAuthorization  = "session_authorization"
	Role                  = "role"
)

var isolationLevels = []string{"serializable", "repeatable read", "read committed", "read uncommitted"}

var parameters = func() []*Parameter {
	all := slices.Concat(effective(), descriptive(), compatible())
	for _, p := range all {
		p.key = strings.ToLower(p.Name)
	}
	slices.SortFunc(all, func(a, b *Parameter) int { return strings.Compare(a.key, b.key) })
	return all
}()

// effective lists the parameters that change what the engine does.
func effective() []*Parameter {
	return []*Parameter{
		flag("union_default_graph", "off", "Makes the default graph the union of all graphs.",
			func(v *Values) *bool { return &v.UnionDefaultGraph }).plan(),
		{Name: "languages", Kind: String, List: true, planned: true, apply: applyLanguages,
			Description: "The languages, best first, in which class tables show properties that have several."},
		flag("enable_optimizer", "on", "Lets the SQL and SPARQL planners rearrange a query.",
			func(v *Values) *bool { return &v.Optimizer }).plan(),
		flag("enable_pushdown", "on", "Lets SQL's conditions, limits and counts reach the graph.",
			func(v *Values) *bool { return &v.Pushdown }).plan(),

		timeout("statement_timeout", "0", "Cancels a statement that runs longer.",
			func(v *Values) *time.Duration { return &v.StatementTimeout }),
		timeout("lock_timeout", "0", "Cancels a statement that waits longer for a lock or its turn to write.",
			func(v *Values) *time.Duration { return &v.LockTimeout }),
		timeout("idle_in_transaction_session_timeout", "0", "Ends a session that is idle for longer in a transaction.",
			func(v *Values) *time.Duration { return &v.IdleInTransactionTimeout }),
		timeout("idle_session_timeout", "0", "Ends a session that is idle for longer outside a transaction.",
			func(v *Values) *time.Duration { return &v.IdleSessionTimeout }),

		{Name: "default_transaction_isolation", Default: "serializable", Kind: Enum, choices: isolationLevels,
			Description: "The isolation level that new transactions report. Each is served as serializable.",
			apply:       store(func(v *Values, text string) { v.Transaction.Isolation = text })},
		flag("default_transaction_read_only", "off", "Makes new transactions read-only.",
			func(v *Values) *bool { return &v.Transaction.ReadOnly }).report(),
		flag("default_transaction_deferrable", "off", "Makes new transactions report that they are deferrable.",
			func(v *Values) *bool { return &v.Transaction.Deferrable }),
		{Name: TransactionIsolation, Default: "serializable", Kind: Enum, choices: isolationLevels,
			Description: "The isolation level that the current transaction reports."},
		{Name: TransactionReadOnly, Default: "off", Kind: Bool, Description: "Makes the current transaction read-only."},
		{Name: TransactionDeferrable, Default: "off", Kind: Bool, Description: "Whether the current transaction is deferrable."},

		{Name: "search_path", Default: `"$user", public`, Kind: String, List: true, Names: true, planned: true,
			Description: "The schemas in which unqualified names are looked up.", apply: applySearchPath},
		{Name: "TimeZone", Default: "UTC", Kind: String, Reported: true, planned: true,
			Description: "The zone in which timestamps are read and shown.", apply: applyTimeZone},
		{Name: "DateStyle", Default: "ISO, MDY", Kind: String, List: true, Reported: true, planned: true,
			Description: "How dates and timestamps are read and shown.", apply: applyDateStyle},
		{Name: "IntervalStyle", Default: "postgres", Kind: String, Reported: true, planned: true,
			Description: "How intervals are shown.", apply: applyIntervalStyle},
		{Name: "extra_float_digits", Default: "1", Kind: Integer, min: -15, max: 3, planned: true,
			Description: "Above 0, floats are shown exactly; otherwise with fewer digits.",
			apply: store(func(v *Values, text string) {
				n, _ := strconv.Atoi(text)
				v.Format.SetExtraFloatDigits(n)
			})},
		{Name: "bytea_output", Default: "hex", Kind: Enum, choices: []string{"escape", "hex"}, planned: true,
			Description: "How bytea values are shown.",
			apply:       store(func(v *Values, text string) { v.Format.ByteaEscape = text == "escape" })},

		{Name: "base_iri", Default: "urn:db:", Kind: String, Description: "What the IRIs of a new table start with.", apply: applyBaseIRI},
		{Name: "application_name", Kind: String, Reported: true, Description: "The client's name in pg_stat_activity.",
			apply: store(func(v *Values, text string) { v.ApplicationName = text })},
		{Name: "client_encoding", Default: "UTF8", Kind: String, Reported: true,
			Description: "The client's character set.", apply: applyEncoding},
		{Name: "client_min_messages", Default: "notice", Kind: Enum, Description: "The least severe messages that the client gets.",
			choices: []string{"debug5", "debug4", "debug3", "debug2", "debug1", "debug", "log", "info", "notice", "warning", "error"},
			apply: store(func(v *Values, text string) {
				v.Quiet = map[string]Severity{"warning": Warning, "error": Error}[text]
			})},
		{Name: "standard_conforming_strings", Default: "on", Kind: Bool, Reported: true,
			Description: "Backslashes in ordinary strings are ordinary characters.",
			apply: func(_ *Values, text string) (string, error) {
				if text != "on" {
					return "", sqlerr.Unsupported("standard_conforming_strings = off")
				}
				return text, nil
			}},
	}
}

// descriptive lists the parameters that tell a client about the server.
func descriptive() []*Parameter {
	fixed := func(name string, kind Kind, text, description string) *Parameter {
		return &Parameter{Name: name, Kind: kind, Default: text, Description: description, Fixed: true}
	}
	return []*Parameter{
		fixed("server_version", String, "15.0", "The version of PostgreSQL whose SQL is spoken.").report(),
		fixed("server_version_num", Integer, "150000", "The same version as a number."),
		fixed("server_encoding", String, "UTF8", "The store's character set.").report(),
		fixed("integer_datetimes", Bool, "on", "Timestamps are integers in the binary format.").report(),
		fixed("is_superuser", Bool, "off", "Whether the user is a superuser.").report(),
		fixed("in_hot_standby", Bool, "off", "Whether the server is a standby.").report(),
		fixed(SessionAuthorization, String, "", "The session's user.").report(),
		fixed(Role, String, "none", "The role that the session has assumed."),
		fixed("max_connections", Integer, "262143", "The most clients that the server admits."),
		fixed("listen_addresses", String, "", "The address at which the client reached the server."),
		fixed("port", Integer, "0", "The port at which the client reached the server."),
		fixed("ssl", Bool, "off", "Whether the server offers TLS."),
		fixed("lc_collate", String, "C", "The order of text."),
		fixed("lc_ctype", String, "C", "The classification of characters."),
		fixed("max_identifier_length", Integer, "63", "The longest name, in bytes."),
		fixed("max_index_keys", Integer, "32", "PostgreSQL's limit on the columns of an index."),
		fixed("max_function_args", Integer, "100", "PostgreSQL's limit on the arguments of a function."),
		fixed("max_prepared_transactions", Integer, "0", "There is no two-phase commit."),
		fixed("block_size", Integer, "8192", "The unit of pg_class.relpages."),
	}
}

func (p *Parameter) plan() *Parameter {
	p.planned = true
	return p
}

func (p *Parameter) report() *Parameter {
	p.Reported = true
	return p
}

func store(set func(*Values, string)) func(*Values, string) (string, error) {
	return func(v *Values, text string) (string, error) {
		set(v, text)
		return text, nil
	}
}

func flag(name, initial, description string, field func(*Values) *bool) *Parameter {
	return &Parameter{Name: name, Default: initial, Kind: Bool, Description: description,
		apply: store(func(v *Values, text string) { *field(v) = text == "on" })}
}

func timeout(name, initial, description string, field func(*Values) *time.Duration) *Parameter {
	return &Parameter{Name: name, Default: initial, Kind: Integer, Unit: "ms", max: math.MaxInt32,
		Description: description + " 0 is no limit.",
		apply: store(func(v *Values, text string) {
			ms, _ := parseQuantity(text, "ms")
			*field(v) = time.Duration(ms) * time.Millisecond
		})}
}

func applySearchPath(v *Values, text string) (string, error) {
	names, ok := splitNames(text)
	if !ok {
		return "", errInvalid("search_path", text, "Separate the names by commas.")
	}
	v.SearchPath = slices.DeleteFunc(names, func(name string) bool { return name == "$user" })
	return text, nil
}

var languageRange = regexp.MustCompile(`^(\*|[a-z]{1,8}(-[a-z0-9]{1,8})*)$`)

func applyLanguages(v *Values, text string) (string, error) {
	var ranges []string
	for item := range strings.SplitSeq(strings.ToLower(text), ",") {
		if ranges = append(ranges, strings.TrimSpace(item)); strings.TrimSpace(text) != "" && !languageRange.MatchString(ranges[len(ranges)-1]) {
			return "", errInvalid("languages", text, "Give language tags or *, separated by commas, as in 'de, en, *'.")
		}
	}
	v.Languages = strings.Join(ranges, ",")
	return strings.Join(ranges, ", "), nil
}

func applyTimeZone(v *Values, text string) (_ string, err error) {
	if text == "UTC" {
		v.Format.Zone = nil // spares the default from loading the zone table
		return text, nil
	}
	v.Format.Zone, err = datetime.ParseZoneSetting(text)
	return v.Format.Zone.String(), err
}

func applyDateStyle(v *Values, text string) (_ string, err error) {
	v.Format.DateStyle, err = v.Format.DateStyle.With(text)
	return v.Format.DateStyle.String(), err
}

func applyIntervalStyle(v *Values, text string) (_ string, err error) {
	v.Format.IntervalStyle, err = datetime.ParseIntervalStyle(text)
	return v.Format.IntervalStyle.String(), err
}

func applyEncoding(v *Values, text string) (string, error) {
	if v.Encoding = charset.ByName(text); v.Encoding == nil {
		return "", errInvalid("client_encoding", text)
	}
	return v.Encoding.Name, v.Encoding.Check()
}

func applyBaseIRI(v *Values, text string) (string, error) {
	if rdf.CheckIRI(text) != nil || strings.Contains(text, "#") {
		return "", errInvalid("base_iri", text, "It must be an absolute IRI without #, such as http://example.org/db/.")
	}
	v.BaseIRI = text
	return text, nil
}
