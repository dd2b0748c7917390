// Package sql runs PostgreSQL's dialect over a store. It is all that the
// driver, the wire server and the command line see of the engine.
//
// An [Engine] belongs to one store and holds what sessions share: the plan
// cache, the memory budget and the list of sessions. A [Session] is one
// connection, with its settings, transaction, prepared statements and portals.
// It takes statements in three ways:
//
//   - [Session.Query] and [Statement.Query] take Go values, for database/sql.
//   - [Session.Script] runs several statements in one implicit transaction, as
//     the simple query protocol does.
//   - [Session.Prepare], [Session.Bind], [Session.Execute] and [Session.Sync]
//     are the extended query protocol.
//
// Each yields a [Result], which streams rows as Go values or in wire format.
//
// Every error is a *sqlerr.Error, and has already failed the transaction when
// it is returned. A session serves one goroutine at a time.
//
// This package is the session: it decides when a statement and its implicit
// transaction begin and end. The work goes down from here, and never back up:
//
//	command      what each kind of statement does; a new kind gets a case and a file
//	stream       open queries, portals and cursors, and their cancellation
//	planning     text to statement and query to plan, with the cache of both
//	transaction  snapshots, the writer's turn, commit, savepoints and settings
//	lock         advisory and table locks, and deadlocks
package sql
