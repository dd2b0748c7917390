// node-postgres connects through the PG* variables.
const { deepStrictEqual: same, rejects } = require('node:assert');
const { Pool } = require('pg');
const Cursor = require('pg-cursor');

async function use(client) {
  const rows = async (text, values, name) => (await client.query({ text, values, name, rowMode: 'array' })).rows;

  const grouped = 'SELECT planet, count(*), max(radius) FROM moons WHERE radius > $1 GROUP BY planet ORDER BY planet';
  const groups = [['Earth', '1', '1737.4'], ['Jupiter', '4', '2634.1'], ['Neptune', '1', '1353.4'], ['Saturn', '1', '2574.7']];
  same(await rows(grouped, [1000]), groups);
  same(await rows(grouped, [1000], 'named'), groups);
  same(await rows(grouped, [2600], 'named'), [['Jupiter', '1', '2634.1']]);

  const typed = await client.query(
    'SELECT place, mass, rings, launched FROM planets, probes WHERE planets.name = ANY($1) AND launched < $2',
    [['Saturn', 'Pluto'], new Date('1990-01-01')]);
  same(typed.rows, [{ place: '6', mass: 5.683e26, rings: true, launched: new Date('1977-08-20T14:29:00Z') }]);
  same(typed.fields.map((field) => field.dataTypeID), [20, 701, 16, 1184]);

  same(await rows('SELECT column_name, data_type FROM information_schema.columns WHERE table_name = $1 ORDER BY ordinal_position', ['moons']),
    [['moon', 'text'], ['planet', 'text'], ['radius', 'numeric'], ['discovered', 'date']]);

  const cursor = client.query(new Cursor('SELECT * FROM moons WHERE radius > $1', [0]));
  const sizes = [];
  for (let i = 0; i < 4; i++) sizes.push((await cursor.read(5)).length);
  same(sizes, [5, 5, 3, 0]);
  await cursor.close();

  same((await client.query('BEGIN; SELECT 1; COMMIT')).map((result) => result.command), ['BEGIN', 'SELECT', 'COMMIT']);
  await rejects(client.query("SELECT '地球', comet FROM moons"), { code: '42703', position: '14' });

  same(await rows('SELECT name FROM sparql($$SELECT ?name { ?body sol:name ?name }$$, body => iri($1))',
    ['http://example.org/solar-system/Mars']), [['Mars']]);
}

(async () => {
  const pool = new Pool({ enableChannelBinding: true });
  const client = await pool.connect();
  await use(client);
  client.release();
  await pool.end();
  console.log('ok');
})().catch((error) => {
  console.error(error);
  process.exit(1);
});
