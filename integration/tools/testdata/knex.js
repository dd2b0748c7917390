const { same, connection, main } = require('./script');

main(async () => {
  const knex = require('knex')({ client: 'pg', connection, searchPath: ['classes', 'public'] });
  same([await knex.schema.hasTable('moon'), await knex.schema.hasColumn('moon', 'comet')], [true, false]);
  same((await knex('planet').columnInfo()).radius_km.type, 'numeric');
  same((await knex('moons').withSchema('public').columnInfo()).discovered.type, 'date');
  await knex.transaction(async (tx) => {
    same(await tx('moon').join('planet', 'planet.id', 'moon.orbits').whereILike('moon.name', 'tri%').forUpdate().pluck('planet.name'), ['Neptune']);
  });
  await knex.schema.dropTableIfExists('nothing');
  await knex.schema.withSchema('public').createView('large', (view) => view.as(knex('moons').select('moon').where('radius', '>', 2600)));
  await knex.schema.renameView('large', 'largest');
  same(await knex('largest'), [{ moon: 'Ganymede' }]);
  await knex.destroy();
});
