package function

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Site describes a function call as it was written.
type Site struct {
	Schema string // empty if the name is not qualified
	Name   string
	// Args has value.Unknown for quoted literals, NULL and untyped
	// parameters. count(*) has none. WITHIN GROUP's follow the direct ones.
	Args []*value.Type
	// ArgNames is nil, or has "" for each positional argument.
	ArgNames []string
	// Variadic is set if the last argument is marked VARIADIC.
	Variadic bool
}

// candidate is an overload, seen from a call.
type candidate struct {
	f      *Func
	params []*value.Type // the declared type of each written argument
	slots  []int         // the position of each written argument, if they are named
}

// Resolve chooses the overload for a function call. A call such as int4(x)
// that names a type is a cast.
func Resolve(site Site) (*Call, error) {
	var candidates []candidate
	for _, f := range functions[site.Name] {
		visible := f.Schema == site.Schema || site.Schema == "" && f.Schema != "information_schema"
		if c, ok := match(f, site); ok && visible {
			candidates = append(candidates, c)
		}
	}
	best := exact(candidates, site.Args)
	if best == nil {
		if t := value.ByName(site.Name); t != nil && len(site.Args) == 1 && len(functions[site.Name]) == 0 {
			if call, err := Cast(site.Args[0], t, Explicit); err == nil {
				return call, nil
			}
		}
		best = narrow(candidates, site.Args)
	}
	switch len(best) {
	case 0:
		return nil, sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", site).
			WithHint("No function has this name and takes these types. A cast may help.")
	case 1:
		return instantiate(best[0], site)
	}
	return nil, sqlerr.New(sqlerr.AmbiguousFunction, "function %s is not unique", site).
		WithHint("Several overloads fit equally well. Cast an argument to choose one.")
}

func (s Site) String() string {
	args := make([]string, len(s.Args))
	for i, t := range s.Args {
		args[i] = t.SQLName
		if i < len(s.ArgNames) && s.ArgNames[i] != "" {
			args[i] = s.ArgNames[i] + " => " + args[i]
		}
	}
	return strings.TrimPrefix(s.Schema+".", ".") + s.Name + "(" + strings.Join(args, ", ") + ")"
}

// ResolveOperator chooses the overload of an operator; left is nil for a
// prefix operator. LIKE, ILIKE and their negations are ~~, ~~*, !~~ and !~~*.
func ResolveOperator(name string, left, right *value.Type) (*Call, error) {
	if name == "!=" {
		name = "<>"
	}
	args := []*value.Type{right}
	if left != nil {
		args = []*value.Type{left, right}
	}
	candidates := make([]candidate, 0, len(operators[name]))
	for _, f := range operators[name] {
		if len(f.Args) == len(args) {
			candidates = append(candidates, candidate{f: f, params: f.Args})
		}
	}
	assumed := args
	if left == value.Unknown {
		assumed = []*value.Type{right, right}
	} else if left != nil && right == value.Unknown {
		assumed = []*value.Type{left, left}
	}
	best := exact(candidates, assumed)
	if best == nil {
		best = narrow(candidates, args)
	}
	if len(best) == 1 {
		return instantiate(best[0], Site{Args: args})
	}
	written := name + " " + right.SQLName
	if left != nil {
		written = left.SQLName + " " + written
	}
	if len(best) == 0 {
		err := sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s", written)
		if slices.Contains(args, value.Term) {
			return nil, err.WithDetail("iri() and literal() build arguments for sparql(). A column holds an IRI as plain text.").
				WithHint("Compare with the text or the value itself.")
		}
		return nil, err.WithHint("No operator has this name and takes these types. A cast may help.")
	}
	return nil, sqlerr.New(sqlerr.AmbiguousFunction, "operator is not unique: %s", written).
		WithHint("Several operators fit equally well. Cast an operand to choose one.")
}

// match lines the written arguments up with those of f.
func match(f *Func, site Site) (candidate, bool) {
	c, n := candidate{f: f}, len(site.Args)
	required := len(f.Args) - len(f.Defaults)
	switch {
	case slices.ContainsFunc(site.ArgNames, func(name string) bool { return name != "" }):
		for i, name := range site.ArgNames {
			slot := i
			if name != "" {
				slot = slices.Index(f.ArgNames, name)
			}
			if slot < 0 || slot >= len(f.Args) || slices.Contains(c.slots, slot) {
				return c, false
			}
			c.slots, c.params = append(c.slots, slot), append(c.params, f.Args[slot])
		}
		for slot := range required {
			if !slices.Contains(c.slots, slot) {
				return c, false
			}
		}
	case site.Variadic:
		if !f.Variadic || n != len(f.Args) {
			return c, false
		}
		c.params = slices.Clone(f.Args)
		if c.params[n-1] = f.Args[n-1].Array; c.params[n-1] == nil {
			c.params[n-1] = value.AnyArray
		}
	case f.Variadic && n > len(f.Args):
		c.params = append(slices.Clone(f.Args), slices.Repeat(f.Args[len(f.Args)-1:], n-len(f.Args))...)
	case n >= required && n <= len(f.Args):
		c.params = f.Args[:n]
	default:
		return c, false
	}
	return c, true
}

func exact(candidates []candidate, args []*value.Type) []candidate {
	for i, c := range candidates {
		if slices.EqualFunc(c.params, args, func(a, b *value.Type) bool { return a.OID == b.OID }) {
			return candidates[i : i+1]
		}
	}
	return nil
}

// narrow applies the rules of the chapter "Type Conversion" of PostgreSQL's
// manual, one after another, until one candidate is left.
func narrow(all []candidate, args []*value.Type) []candidate {
	candidates := keep(all, func(c candidate) bool { return accepts(c.params, args) })
	candidates = keepMost(candidates, args, func(param, arg *value.Type) bool { return param.OID == arg.OID })
	candidates = keepMost(candidates, args, func(param, arg *value.Type) bool {
		return param.OID == arg.OID || param.Preferred && param.Category == arg.Category
	})
	if len(candidates) <= 1 {
		return candidates
	}
	if chosen := byUnknownCategories(candidates, args); len(chosen) > 0 {
		candidates = chosen
	}
	known := slices.DeleteFunc(slices.Clone(args), func(t *value.Type) bool { return t == value.Unknown })
	if known = slices.Compact(known); len(candidates) > 1 && len(known) == 1 {
		assumed := slices.Repeat(known, len(args))
		if chosen := keep(candidates, func(c candidate) bool { return accepts(c.params, assumed) }); len(chosen) == 1 {
			return chosen
		}
	}
	return candidates
}

func keep(candidates []candidate, ok func(candidate) bool) []candidate {
	var kept []candidate
	for _, c := range candidates {
		if ok(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// keepMost keeps the candidates for which most known arguments are good.
func keepMost(candidates []candidate, args []*value.Type, good func(param, arg *value.Type) bool) []candidate {
	var kept []candidate
	most := 0
	for _, c := range candidates {
		n := 0
		for i, arg := range args {
			if arg != value.Unknown && good(c.params[i], arg) {
				n++
			}
		}
		if n > most {
			kept, most = kept[:0], n
		}
		if n == most {
			kept = append(kept, c)
		}
	}
	return kept
}

// byUnknownCategories gives each unknown argument the string category, or
// else the only one on offer, and favours its preferred type.
func byUnknownCategories(candidates []candidate, args []*value.Type) []candidate {
	kept := candidates
	for i, arg := range args {
		if arg != value.Unknown {
			continue
		}
		offered := func(ok func(*value.Type) bool) bool {
			return slices.ContainsFunc(candidates, func(c candidate) bool { return ok(c.params[i]) })
		}
		category := candidates[0].params[i].Category
		if offered(func(t *value.Type) bool { return t.Category == value.CategoryString }) {
			category = value.CategoryString
		} else if offered(func(t *value.Type) bool { return t.Category != category }) {
			return nil
		}
		preferred := offered(func(t *value.Type) bool { return t.Category == category && t.Preferred })
		kept = keep(kept, func(c candidate) bool {
			return c.params[i].Category == category && c.params[i].Preferred == preferred
		})
	}
	return kept
}

// CommonType returns the type to which the branches of a UNION, CASE, ARRAY,
// VALUES, COALESCE or the like are converted. The construct is named in errors.
func CommonType(construct string, types []*value.Type) (*value.Type, error) {
	common := value.Unknown
	for _, t := range types {
		switch {
		case t == value.Unknown || t.OID == common.OID:
		case common == value.Unknown:
			common = t
		case t.Category != common.Category:
			return nil, sqlerr.New(sqlerr.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, common, t)
		case !common.Preferred && CanCast(common, t, Implicit) && !CanCast(t, common, Implicit):
			common = t
		}
	}
	if common == value.Unknown {
		return value.Text, nil
	}
	for _, t := range types {
		if !CanCast(t, common, Implicit) {
			return nil, sqlerr.New(sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, t, common)
		}
	}
	return common, nil
}
