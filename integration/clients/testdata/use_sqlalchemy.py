import pandas
import sqlalchemy as sa

from expected import *

engine = sa.create_engine("postgresql+psycopg2://")
inspector = sa.inspect(engine)
same({"public", "classes"} - set(inspector.get_schema_names()), set())
same({"moons", "planets", "probes"} - set(inspector.get_view_names()), set())
same([(c["name"], str(c["type"])) for c in inspector.get_columns("moons")],
     list(zip(MOON_COLUMNS, ["TEXT", "TEXT", "NUMERIC", "DATE"])))
same("select" in inspector.get_view_definition("moons").lower(), True)
same((inspector.has_table("moons"), inspector.has_table("comets")), (True, False))

metadata = sa.MetaData()
metadata.reflect(engine, views=True)
moons = metadata.tables["moons"]
query = (
    sa.select(moons.c.planet, sa.func.count(), sa.func.max(moons.c.radius))
    .where(moons.c.radius > 1000)
    .group_by(moons.c.planet)
    .order_by(moons.c.planet)
)
with engine.connect() as connection:
    same([tuple(row) for row in connection.execute(query)], GROUPS)
    streamed = connection.execution_options(stream_results=True).execute(sa.select(moons))
    same(len(streamed.fetchall()), 13)
    same(pandas.read_sql(query, connection)["planet"].tolist(), [group[0] for group in GROUPS])

frame = pandas.read_sql_table("planets", engine)
same([str(t) for t in frame.dtypes], ["object", "int64", "float64", "bool"])
same(frame.sort_values("mass")["name"].iloc[-1], "Jupiter")

classes = sa.MetaData()
classes.reflect(engine, schema="classes")
planet = classes.tables["classes.planet"]
same(planet.comment, "http://example.org/solar-system/Planet")
same(planet.c.name.comment, "http://example.org/solar-system/name")
same(len(pandas.read_sql_table("planet", engine, schema="classes")), 8)
print("ok")
