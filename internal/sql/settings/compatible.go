package settings

import (
	_ "embed"
	"math"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// compatibleList has the other parameters of PostgreSQL 15, under three headings. A line is
// name=default, kind[:unit], and a range or the choices if the parameter can be set.
//
//go:embed compatible.txt
var compatibleList string

// compatible lists the parameters that clients read or set by habit. Those that would
// change an answer or set a limit are pinned to their defaults, not ignored.
func compatible() (all []*Parameter) {
	var template Parameter
	pinned := false
	for line := range strings.Lines(compatibleList) {
		switch words := strings.Fields(line); words[0] {
		case "ignored":
			template = Parameter{Description: "Accepted for compatibility. It has no effect."}
		case "pinned":
			template, pinned = Parameter{Description: "Accepted for compatibility, with this value only."}, true
		case "absent":
			template = Parameter{Description: "Shown for compatibility. It configures a part of PostgreSQL's server.", Fixed: true}
		default:
			p := template.described(words)
			if pinned && !p.Fixed {
				p.apply = p.onlyDefault
			}
			all = append(all, p)
		}
	}
	return all
}

func (p Parameter) described(words []string) *Parameter {
	p.Name, p.Default, _ = strings.Cut(words[0], "=")
	kind, unit, _ := strings.Cut(words[1], ":")
	p.Kind, p.Unit, p.max = Kind(kind), unit, math.MaxInt32
	if p.Kind == Real {
		p.max = math.MaxFloat64
	}
	if len(words) < 3 {
		return &p
	}
	if least, most, isRange := strings.Cut(words[2], ".."); !isRange {
		p.choices = strings.Split(words[2], ",")
	} else if p.min, _ = strconv.ParseFloat(least, 64); most != "" {
		p.max, _ = strconv.ParseFloat(most, 64)
	}
	return &p
}

func (p *Parameter) onlyDefault(_ *Values, text string) (string, error) {
	if text != p.Default {
		return "", sqlerr.Unsupported("%s = %s", p.Name, text)
	}
	return text, nil
}
