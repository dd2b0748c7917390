// Package dict stores a sorted set of byte strings, and numbers them by rank.
//
// A [Writer] takes the keys in ascending order. A [Dict] reads the result in
// place, usually from a memory-mapped file, so it opens at once, may exceed
// memory, and is never seen by the garbage collector. Going from id to key, or
// from key to id, takes constant time. As ids are ranks, a range of keys is a
// range of ids.
//
// Keys are front-coded in buckets of 16. Each is coded against the first of its
// bucket, not against its neighbour, so that decoding is two copies. A hash
// table, of about six bytes a key, leads back from key to id.
//
// Checksums are verified as bytes are first used. Reading damaged bytes panics
// with a *[CorruptError], as reading an unmapped page would fault; [Recover]
// turns that into an error.
package dict
