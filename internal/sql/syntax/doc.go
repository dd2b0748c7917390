// Package syntax parses PostgreSQL 15's SQL into trees.
//
// It follows PostgreSQL's lexical rules, operator precedence and keyword
// classes. Like PostgreSQL's grammar, it rewrites the SQL standard's special
// forms to plain calls and operators: EXTRACT(year FROM d) is a [FuncCall], and
// a LIKE b is the [OpExpr] "~~". Unquoted names are folded to lower case.
//
// Trees are never changed once parsed, so goroutines may share them. Their depth
// is at most [MaxDepth], so code may walk them by recursion.
package syntax
