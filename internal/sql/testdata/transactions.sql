CREATE VIEW n AS SELECT * FROM sparql('SELECT ?n { <urn:s> <urn:n> ?n }') AS t(n int);
PREPARE put(int) AS SELECT sparql_update('INSERT { <urn:s> <urn:n> ?n } WHERE {}', n => $1)

BEGIN; EXECUTE put(1); TABLE n

ROLLBACK; TABLE n

START TRANSACTION; EXECUTE put(1); SELECT nope

SELECT 1

COMMIT

TABLE n

BEGIN; EXECUTE put(1); SAVEPOINT a; EXECUTE put(2); SAVEPOINT b; EXECUTE put(3); SET application_name = 'b'; SELECT 1 / 0

RELEASE b

ROLLBACK TO b; TABLE n ORDER BY 1; SHOW application_name

ROLLBACK TO a; EXECUTE put(4); ROLLBACK TO b

ROLLBACK TO a; EXECUTE put(5); RELEASE a; END

TABLE n ORDER BY 1

-- Statements sent together are one transaction, up to a COMMIT among them.
EXECUTE put(6); COMMIT; EXECUTE put(7); SELECT 1 / 0

EXECUTE put(8); BEGIN; EXECUTE put(9)

ROLLBACK; TABLE n ORDER BY 1

SAVEPOINT a

SELECT 1; SAVEPOINT a

COMMIT

ROLLBACK AND CHAIN

BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; BEGIN; COMMIT AND CHAIN; SHOW transaction_isolation; EXECUTE put(10)

ROLLBACK; SHOW transaction_isolation; SHOW transaction_read_only

BEGIN READ ONLY; SELECT 1; SET TRANSACTION READ WRITE

ROLLBACK; BEGIN; SELECT 1; SET TRANSACTION ISOLATION LEVEL READ COMMITTED

ROLLBACK; SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY

EXECUTE put(10)

BEGIN READ WRITE; EXECUTE put(10); COMMIT; RESET ALL

-- A failed block gives up its turn to write at once.
BEGIN; EXECUTE put(11)

\session b
SET lock_timeout = 5; SELECT sparql_update('CLEAR ALL')

\session a
SELECT nope

\session b
SELECT sparql_update('CLEAR ALL')

\session a
ROLLBACK; BEGIN; SELECT now() = (SELECT now() FROM pg_sleep(0.002)), now() < clock_timestamp(); COMMIT
