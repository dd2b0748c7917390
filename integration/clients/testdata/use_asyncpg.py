import asyncio
import io

import asyncpg

from expected import *


async def fails_async(error_type, awaitable):
    try:
        await awaitable
    except error_type:
        return
    raise AssertionError(f"no {error_type.__name__}")


async def use(connection):
    same(connection.get_server_version().major, 15)
    same([tuple(row) for row in await connection.fetch(GROUPED.format("$1"), Decimal(1000))], GROUPS)

    statement = await connection.prepare(TYPED.format("$1", "$2", "$3", "$4"))
    same([t.name for t in statement.get_parameters()], ["text", "date", "timestamptz", "bool"])
    same([a.type.name for a in statement.get_attributes()],
         ["text", "int8", "numeric", "float8", "bool", "date", "timestamptz", "text"])
    same(tuple(await statement.fetchrow(*TYPED_ARGS)), TYPED_ROW)

    same(await connection.fetchval("SELECT count(*) FROM moons WHERE planet = ANY($1)", ["Mars", "Earth"]), 3)
    # asyncpg has no codec of its own for bigint[], and asks the catalog about it.
    same(await connection.fetchval("SELECT array_agg(place ORDER BY place) FROM planets WHERE place = ANY($1)", [2, 9, 1]), [1, 2])

    async with connection.transaction(readonly=True):
        same(len([row async for row in connection.cursor("SELECT * FROM moons", prefetch=4)]), 13)

    out = io.BytesIO()
    await connection.copy_from_query("SELECT name FROM planets WHERE place = $1", 4, output=out, format="csv")
    same(out.getvalue(), b"Mars\n")

    await fails_async(asyncpg.UndefinedTableError, connection.fetch("SELECT * FROM comets"))
    await fails_async(asyncio.TimeoutError, connection.fetch("SELECT pg_sleep(60)", timeout=0.5))


async def main():
    # The pool resets a connection that comes back to it.
    async with asyncpg.create_pool(min_size=1, max_size=1) as pool:
        async with pool.acquire() as connection:
            await use(connection)
        same(await pool.fetchval("SELECT 1"), 1)
        same(await pool.fetchval(BOUND.format("$1"), MARS), "Mars")
    print("ok")


asyncio.run(main())
