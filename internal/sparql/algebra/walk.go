package algebra

// Inputs returns the patterns directly below p, not counting those in EXISTS.
// The caller must not change the slice.
func Inputs(p Pattern) []Pattern {
	switch p := p.(type) {
	case *Join:
		return p.Operands
	case *Union:
		return p.Operands
	case *LeftJoin:
		return []Pattern{p.Left, p.Right}
	case *Minus:
		return []Pattern{p.Left, p.Right}
	case *Filter:
		return []Pattern{p.Input}
	case *Extend:
		return []Pattern{p.Input}
	case *Graph:
		return []Pattern{p.Input}
	case *Group:
		return []Pattern{p.Input}
	case *OrderBy:
		return []Pattern{p.Input}
	case *Project:
		return []Pattern{p.Input}
	case *Distinct:
		return []Pattern{p.Input}
	case *Reduced:
		return []Pattern{p.Input}
	case *Slice:
		return []Pattern{p.Input}
	case *Service:
		return []Pattern{p.Input}
	}
	return nil
}

// Exprs returns the expressions that p itself evaluates. The caller must not
// change the slice.
func Exprs(p Pattern) []Expr {
	var exprs []Expr
	switch p := p.(type) {
	case *Filter:
		return p.Conditions
	case *LeftJoin:
		return p.Conditions
	case *Extend:
		for _, b := range p.Bindings {
			exprs = append(exprs, b.Expr)
		}
	case *OrderBy:
		for _, k := range p.Keys {
			exprs = append(exprs, k.Expr)
		}
	case *Group:
		for _, a := range p.Aggregates {
			if a.Expr != nil {
				exprs = append(exprs, a.Expr)
			}
		}
	}
	return exprs
}

// WalkExpr calls visit for e and every expression in it, parents first. It
// does not enter the pattern of an EXISTS.
func WalkExpr(e Expr, visit func(Expr)) {
	visit(e)
	if call, ok := e.(*Call); ok {
		for _, arg := range call.Args {
			WalkExpr(arg, visit)
		}
	}
}

// InScope returns the variables that a solution of p may bind, hidden ones
// included, each once and in order of appearance.
func InScope(p Pattern) []Var {
	var vars []Var
	seen := map[Var]bool{}
	WalkScope(p, func(v Var) {
		if !seen[v] {
			seen[v] = true
			vars = append(vars, v)
		}
	})
	return vars
}

// WalkScope calls visit for each occurrence of a variable that is in scope in p.
func WalkScope(p Pattern, visit func(Var)) {
	nodes := func(nodes ...Node) {
		for _, n := range nodes {
			if n.IsVar() {
				visit(n.Var)
			}
		}
	}
	vars := func(vars []Var) {
		for _, v := range vars {
			visit(v)
		}
	}
	switch p := p.(type) {
	case *BGP:
		for _, t := range p.Triples {
			nodes(t.Subject, t.Predicate, t.Object)
		}
	case *PathPattern:
		nodes(p.Subject, p.Object)
	case *Minus:
		WalkScope(p.Left, visit)
	case *Extend:
		WalkScope(p.Input, visit)
		for _, b := range p.Bindings {
			visit(b.Var)
		}
	case *Graph:
		nodes(p.Name)
		WalkScope(p.Input, visit)
	case *Values:
		vars(p.Vars)
	case *Project:
		vars(p.Vars)
	case *Group:
		vars(p.Keys)
		for _, a := range p.Aggregates {
			visit(a.Var)
		}
	default:
		for _, input := range Inputs(p) {
			WalkScope(input, visit)
		}
	}
}
