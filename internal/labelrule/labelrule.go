// Package labelrule lets the benchmarks replace einsum's choice of the next
// label, without that being part of its API.
package labelrule

// Override, if set, returns the index of the label to bind next. For each label
// it gets the key counts of the dimensions that carry it. It must be set while no
// join runs.
var Override func(keyCounts [][]int) int
