// Package store keeps an RDF dataset in a folder, with snapshots for readers and
// serializable, durable transactions for writers.
//
// A generation is a frozen main partition, a dictionary and an index, with the
// changes made since: new terms in a table, and an overlay for each changed
// graph. A [Snapshot] is an immutable state of one generation.
//
// Every change is first encoded as a record that names terms by their keys, and
// then applied. Records therefore mean the same in any generation, and the same
// bytes serve a transaction, the log, recovery, and a merge that catches up.
//
// The invariants:
//
//  1. Only the holder of the turn changes the present generation's delta.
//  2. The manifest's main partition, its record and the logs from its first on
//     add up to the current snapshot, followed at most by commits that have not
//     been acknowledged.
//  3. Readers see a commit only after its sync. The next writer may build on it
//     before, and then fails if that sync fails.
//  4. A generation's files stay mapped until its last snapshot is released.
//
// A merge starts a new log, builds a new main partition from the snapshot at that
// point, replays the commits made meanwhile, switches, and writes the manifest. A
// large load builds a new main partition inside its transaction, and commits by
// writing the manifest. docs/file-format.md describes the files.
//
// Reading damaged bytes through a Snapshot or its nodes panics with a
// *[CorruptError]; methods that return an error return that instead.
package store
