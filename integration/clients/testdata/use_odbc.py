import os

import pyodbc

from expected import *

ADDRESS = (
    "DRIVER={{PostgreSQL Unicode}};SERVER={PGHOST};PORT={PGPORT};DATABASE={PGDATABASE};"
    "UID={PGUSER};PWD={PGPASSWORD};SSLmode={PGSSLMODE};BoolsAsChar=0;"
).format(**os.environ)

# By default the driver reads whole results. Tableau has it read through cursors.
connections = [pyodbc.connect(ADDRESS + options) for options in ("", "UseDeclareFetch=1;Fetch=5", "UseServerSidePrepare=0")]
for connection in connections:
    cursor = connection.cursor()
    same(connection.getinfo(pyodbc.SQL_DBMS_NAME), "PostgreSQL")
    same({"moons", "planets", "probes"} - {t.table_name for t in cursor.tables(schema="public", tableType="VIEW")}, set())
    same("planet" in [t.table_name for t in cursor.tables(schema="classes")], True)
    same([(c.column_name, c.type_name) for c in cursor.columns(table="moons", schema="public")],
         list(zip(MOON_COLUMNS, ["text", "text", "numeric", "date"])))
    same(cursor.primaryKeys("moons", schema="public").fetchall(), [])
    same(cursor.foreignKeys("moons", schema="public").fetchall(), [])
    same([s for s in cursor.statistics("moons", schema="public") if s.index_name], [])
    same(rows(cursor, "SELECT moon, place, mass, rings, discovered FROM moons JOIN planets ON planet = name WHERE discovered = ?",
              date(1655, 3, 25)), [("Titan", 6, 5.683e26, True, date(1655, 3, 25))])
    same(len(rows(cursor, "SELECT * FROM moons")), 13)
    same(rows(cursor, "SELECT {fn UCASE(name)} FROM planets WHERE place = ?", 4), [("MARS",)])

    # The driver undoes a failed statement through a savepoint, and the transaction goes on.
    same(fails(pyodbc.Error, lambda: cursor.execute("SELECT * FROM comets")).args[0], "42P01")
    same(rows(cursor, GROUPED.format("?"), 1000), GROUPS)
    connection.commit()

check_dbapi(connections[0], "?")
print("ok")
