import io
import threading

import psycopg2
import psycopg2.errors

from expected import *

connection = psycopg2.connect("")
same(connection.server_version // 10000, 15)
cursor = connection.cursor()
same(rows(cursor, TYPED.format(*["%s"] * 4), *TYPED_ARGS), [TYPED_ROW])
same(rows(cursor, "SELECT count(*) FROM moons WHERE planet = ANY(%s)", ["Mars", "Earth"]), [(3,)])
same(rows(cursor, """SELECT column_name FROM information_schema.columns
    WHERE table_name = %s ORDER BY ordinal_position""", "moons"), [(c,) for c in MOON_COLUMNS])

with connection.cursor("named") as named:
    named.itersize = 5
    named.execute("SELECT moon FROM moons ORDER BY moon")
    same(len(list(named)), 13)

out = io.StringIO()
cursor.copy_expert("COPY (SELECT moon, discovered FROM moons WHERE planet = 'Earth') TO STDOUT (FORMAT csv, HEADER)", out)
same(out.getvalue(), "moon,discovered\nMoon,\n")

fails(psycopg2.errors.UndefinedTable, lambda: cursor.execute("SELECT * FROM comets"))
fails(psycopg2.errors.InFailedSqlTransaction, lambda: cursor.execute("SELECT 1"))
connection.rollback()

done = threading.Event()


def keep_cancelling():
    while not done.wait(0.1):
        connection.cancel()


cursor.execute("SELECT 1")
canceller = threading.Thread(target=keep_cancelling, daemon=True)
canceller.start()
fails(psycopg2.errors.QueryCanceled, lambda: cursor.execute("SELECT pg_sleep(60)"))
done.set()
canceller.join()
connection.rollback()

check_dbapi(connection, "%s")
cursor.copy_expert("COPY quads FROM STDIN (FORMAT ntriples)", io.StringIO('<urn:ceres> <urn:name> "Ceres" .\n'))
same(rows(cursor, COUNT_CERES), [(1,)])
connection.rollback()
print("ok")
