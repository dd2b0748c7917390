import os

import pandas
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

engine = sa.create_engine(f"postgresql+psycopg2://analyst@127.0.0.1:{int(os.environ['PGPORT'])}/graph")
tables = sa.MetaData()
author = sa.Table("author", tables, sa.Column("id", sa.Integer, primary_key=True), sa.Column("name", sa.String(20), unique=True, nullable=False))
book = sa.Table("book", tables, sa.Column("id", sa.Integer, primary_key=True), sa.Column("pages", sa.Integer, server_default="1", index=True),
                sa.Column("author", sa.ForeignKey("author.id", ondelete="CASCADE")), sa.CheckConstraint("pages > 0", name="thick"))
tables.create_all(engine)
with engine.begin() as c:
    assert tuple(c.execute(author.insert().values(name="Ada")).inserted_primary_key) == (1,)
    c.execute(book.insert(), [{"author": 1}, {"author": 1}])
    c.execute(insert(author).values(id=1, name="Bo").on_conflict_do_update(index_elements=["id"], set_={"name": "Bo"}))
    assert c.execute(sa.select(author.c.name, book.c.pages).join_from(author, book)).all() == [("Bo", 1)] * 2
    c.execute(author.delete())
    assert c.execute(book.select()).all() == []

seen = sa.inspect(engine)
assert seen.get_foreign_keys("book")[0]["options"] == {"ondelete": "CASCADE"}
assert [index["column_names"] for index in seen.get_indexes("book")] == [["pages"]]
assert seen.get_check_constraints("book")[0]["sqltext"] == "pages > 0"
assert seen.get_unique_constraints("author")[0]["column_names"] == ["name"]
tables.drop_all(engine)

frame = pandas.DataFrame({"n": [1, 2], "x": [0.1, None], "s": ["é", None], "at": pandas.to_datetime(["2024-02-29", "1999-12-31"])})
for _ in range(2):
    frame.to_sql("frame", engine, if_exists="replace")
pandas.testing.assert_frame_equal(pandas.read_sql("SELECT n, x, s, at FROM frame ORDER BY n", engine), frame)
print("ok")
