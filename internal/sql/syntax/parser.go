package syntax

import "errors"

// MaxDepth bounds the depth of a tree.
const MaxDepth = 10000

// Parse parses statements separated by semicolons, dropping the empty ones.
func Parse(text string) ([]Parsed, error) { return nil, errors.ErrUnsupported }

// ParseType parses a type name, such as "character varying(10)[]".
func ParseType(text string) (TypeName, error) { return TypeName{}, errors.ErrUnsupported }
