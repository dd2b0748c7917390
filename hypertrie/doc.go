// Package hypertrie stores sets of integer tuples as hypertries: Boolean
// tensors that can be sliced by any dimensions in any order, list the keys of
// any dimension, and know their exact sizes.
//
// A [Node] of depth d has one edge map per dimension, from each key to the slice
// of depth d-1. Three things keep that small. Equal nodes are stored once,
// however they are reached. A node with one entry stores that entry and no edge
// maps. A leaf with one entry is not stored: its key sits in its parent.
//
// Nodes come from three places, and behave alike:
//
//   - A [File] is immutable, bit-packed and free of Go pointers, so it can be
//     memory-mapped. A [Writer] makes one; [Freeze] does so in memory.
//   - A [Trie] is mutable and lives in a [Context], where it shares nodes with
//     the other tries. Its snapshots are free.
//   - An [Overlay] records changes to a frozen node in two tries.
//
// A File's checksums are verified as its bytes are first used. Reading a node
// from damaged bytes panics with a *[CorruptError], as reading an unmapped page
// would fault; [Recover] turns that into an error.
//
// The structure is from Bigerl et al., "Tentris – A Tensor-Based Triple Store"
// (ISWC 2020) and "Hashing the Hypertrie" (ISWC 2022).
package hypertrie
