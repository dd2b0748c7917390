const { same, connection, main } = require('./script');
const { Pool } = require('pg');
const { graphql } = require('graphql');
const { createPostGraphileSchema, withPostGraphileContext } = require('postgraphile');

main(async () => {
  const pgPool = new Pool(connection);
  for (const [schemaName, query, want] of [
    ['classes', '{ all: allPlanets(condition: {hasRings: true}, orderBy: POSITION_ASC, first: 1) { totalCount nodes { name radiusKm } } }',
      { totalCount: 4, nodes: [{ name: 'Jupiter', radiusKm: '69911.0' }] }],
    ['classes', '{ all: allMoons(condition: {name: "Triton"}) { nodes { planetByOrbits { name moonsByOrbits { totalCount } } } } }',
      { nodes: [{ planetByOrbits: { name: 'Neptune', moonsByOrbits: { totalCount: 1 } } }] }],
    ['public', '{ all: allMoons(condition: {planet: "Neptune"}) { nodes { moon discovered } } }', { nodes: [{ moon: 'Triton', discovered: '1846-10-10' }] }],
  ]) {
    for (const ignoreRBAC of [true, false]) {
      const schema = await createPostGraphileSchema(pgPool, schemaName, { ignoreRBAC });
      const result = await withPostGraphileContext({ pgPool }, (context) => graphql(schema, query, null, context));
      same(JSON.parse(JSON.stringify(result)), { data: { all: want } });
    }
  }
  await pgPool.end();
});
