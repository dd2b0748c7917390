import psycopg
from psycopg.types import TypeInfo

from expected import *

connection = psycopg.connect()
for binary in (False, True):
    cursor = connection.cursor(binary=binary)
    # The sixth run is of a prepared statement.
    for _ in range(7):
        same(rows(cursor, TYPED.format(*["%s"] * 4), *TYPED_ARGS), [TYPED_ROW])
    same(rows(cursor, GROUPED.format("%b"), Decimal(1000)), GROUPS)
    same(rows(cursor, "SELECT count(*) FROM moons WHERE planet = ANY(%s)", ["Mars", "Earth"]), [(3,)])
same(TypeInfo.fetch(connection, "numeric").array_oid, 1231)

with connection.cursor("named") as named:
    named.execute("SELECT * FROM moons WHERE radius > %s ORDER BY moon", (1,))
    same([column.name for column in named.description], MOON_COLUMNS)
    same([len(named.fetchmany(5)) for _ in range(4)], [5, 5, 3, 0])

with connection.pipeline():
    cursors = [connection.execute("SELECT name FROM planets WHERE place = %s", (n,)) for n in (1, 2, 3)]
same([c.fetchone()[0] for c in cursors], ["Mercury", "Venus", "Earth"])

with connection.cursor().copy("COPY (SELECT name, place, rings FROM planets WHERE place = 6) TO STDOUT (FORMAT binary)") as copy:
    copy.set_types(["text", "int8", "bool"])
    same(list(copy.rows()), [("Saturn", 6, True)])


def fail_in_savepoint():
    with connection.transaction():
        connection.execute("SELECT comet FROM moons")


fails(psycopg.errors.UndefinedColumn, fail_in_savepoint)
same(connection.execute("SELECT 1").fetchone(), (1,))
connection.rollback()

check_dbapi(connection, "%s")
with connection.cursor().copy("COPY quads FROM STDIN (FORMAT turtle)") as copy:
    copy.write('<urn:ceres> <urn:name> "Ce')
    copy.write('res" .')
same(rows(connection.cursor(), COUNT_CERES), [(1,)])
connection.rollback()
print("ok")
