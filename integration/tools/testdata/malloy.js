const { same, connection, main } = require('./script');
const { SingleConnectionRuntime } = require('@malloydata/malloy');
const { PostgresConnection } = require('@malloydata/db-postgres');

main(async () => {
  const { host, port, user: username, database: databaseName } = connection;
  const db = new PostgresConnection({ name: 'db', host, port, username, databaseName });
  const model = new SingleConnectionRuntime({ connection: db }).loadModel(`
    source: planet is db.table('classes.planet') extend { primary_key: id }
    source: moon is db.table('classes.moon') extend { join_one: planet with orbits }
    source: moons is db.table('public.moons')`);
  const rows = async (query) => (await model.loadQuery(query).run()).data.toJSON();

  // Each planet counts once, however many moons repeat it: a symmetric aggregate.
  const [sums] = await rows("run: moon -> { where: planet.name = 'Jupiter' | 'Saturn'; aggregate: n is count(), places is planet.position.sum() }");
  same([Number(sums.n), Number(sums.places)], [7, 11]);
  same(await rows("run: moons -> { where: planet = 'Mars'; group_by: planet; nest: by_name is { group_by: moon; order_by: moon } }"),
    [{ planet: 'Mars', by_name: [{ moon: 'Deimos' }, { moon: 'Phobos' }] }]);
  await db.close();
});
