CREATE VIEW n AS SELECT * FROM sparql('SELECT ?n { <urn:s> <urn:n> ?n }') AS t(n int);
PREPARE put(int) AS SELECT sparql_update('INSERT { <urn:s> <urn:n> ?n } WHERE {}', n => $1)
----
CREATE VIEW
PREPARE

BEGIN; EXECUTE put(1); TABLE n
----
BEGIN
[sparql_update:int8]
1
[n:int4]
1
(T)

ROLLBACK; TABLE n
----
ROLLBACK
[n:int4]
SELECT 0

START TRANSACTION; EXECUTE put(1); SELECT nope
----
START TRANSACTION
[sparql_update:int8]
1
ERROR 42703: column "nope" does not exist
at: nope
(E)

SELECT 1
----
ERROR 25P02: current transaction is aborted, commands ignored until end of transaction block
(E)

COMMIT
----
ROLLBACK

TABLE n
----
[n:int4]
SELECT 0

BEGIN; EXECUTE put(1); SAVEPOINT a; EXECUTE put(2); SAVEPOINT b; EXECUTE put(3); SET application_name = 'b'; SELECT 1 / 0
----
BEGIN
[sparql_update:int8]
1
SAVEPOINT
[sparql_update:int8]
1
SAVEPOINT
[sparql_update:int8]
1
SET
ERROR 22012: division by zero
(E)

RELEASE b
----
ERROR 25P02: current transaction is aborted, commands ignored until end of transaction block
(E)

ROLLBACK TO b; TABLE n ORDER BY 1; SHOW application_name
----
ROLLBACK
[n:int4]
1
2
[application_name:text]
""
(T)

ROLLBACK TO a; EXECUTE put(4); ROLLBACK TO b
----
ROLLBACK
[sparql_update:int8]
1
ERROR 3B001: savepoint "b" does not exist
(E)

ROLLBACK TO a; EXECUTE put(5); RELEASE a; END
----
ROLLBACK
[sparql_update:int8]
1
RELEASE
COMMIT

TABLE n ORDER BY 1
----
[n:int4]
1
5

-- Statements sent together are one transaction, up to a COMMIT among them.
EXECUTE put(6); COMMIT; EXECUTE put(7); SELECT 1 / 0
----
[sparql_update:int8]
1
WARNING 25P01: there is no transaction in progress
COMMIT
[sparql_update:int8]
1
ERROR 22012: division by zero

EXECUTE put(8); BEGIN; EXECUTE put(9)
----
[sparql_update:int8]
1
BEGIN
[sparql_update:int8]
1
(T)

ROLLBACK; TABLE n ORDER BY 1
----
ROLLBACK
[n:int4]
1
5
6

SAVEPOINT a
----
ERROR 25P01: SAVEPOINT can only be used in transaction blocks

SELECT 1; SAVEPOINT a
----
[?column?:int4]
1
ERROR 25P01: SAVEPOINT can only be used in transaction blocks

COMMIT
----
WARNING 25P01: there is no transaction in progress
COMMIT

ROLLBACK AND CHAIN
----
ERROR 25P01: ROLLBACK AND CHAIN can only be used in transaction blocks

BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; BEGIN; COMMIT AND CHAIN; SHOW transaction_isolation; EXECUTE put(10)
----
BEGIN
WARNING 25001: there is already a transaction in progress
BEGIN
COMMIT
[transaction_isolation:text]
repeatable read
ERROR 25006: cannot execute sparql_update() in a read-only transaction
(E)

ROLLBACK; SHOW transaction_isolation; SHOW transaction_read_only
----
ROLLBACK
[transaction_isolation:text]
serializable
[transaction_read_only:text]
off

BEGIN READ ONLY; SELECT 1; SET TRANSACTION READ WRITE
----
BEGIN
[?column?:int4]
1
ERROR 25001: transaction read-write mode must be set before any query or savepoint
(E)

ROLLBACK; BEGIN; SELECT 1; SET TRANSACTION ISOLATION LEVEL READ COMMITTED
----
ROLLBACK
BEGIN
[?column?:int4]
1
ERROR 25001: SET TRANSACTION ISOLATION LEVEL must be called before any query or savepoint
(E)

ROLLBACK; SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY
----
ROLLBACK
SET

EXECUTE put(10)
----
ERROR 25006: cannot execute sparql_update() in a read-only transaction

BEGIN READ WRITE; EXECUTE put(10); COMMIT; RESET ALL
----
BEGIN
[sparql_update:int8]
1
COMMIT
RESET

-- A failed block gives up its turn to write at once.
BEGIN; EXECUTE put(11)
----
BEGIN
[sparql_update:int8]
1
(T)

\session b
SET lock_timeout = 5; SELECT sparql_update('CLEAR ALL')
----
SET
ERROR 55P03: canceling statement due to lock timeout

\session a
SELECT nope
----
ERROR 42703: column "nope" does not exist
at: nope
(E)

\session b
SELECT sparql_update('CLEAR ALL')
----
[sparql_update:int8]
4

\session a
ROLLBACK; BEGIN; SELECT now() = (SELECT now() FROM pg_sleep(0.002)), now() < clock_timestamp(); COMMIT
----
ROLLBACK
BEGIN
[?column?:bool | ?column?:bool]
t | t
COMMIT
