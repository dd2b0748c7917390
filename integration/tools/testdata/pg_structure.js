const { same, connection, main } = require('./script');

main(async () => {
  const db = await require('pg-structure').default(connection, { includeSchemas: ['classes', 'public'] });
  const radius = db.get('classes.planet.radius_km');
  same([radius.type.name, radius.comment], ['numeric', 'http://example.org/solar-system/radiusKm']);
  same(Array.from(db.get('public').views, (view) => view.name), ['moons', 'planets', 'probes']);
  same(Array.from(db.get('public.moons').columns, (column) => column.type.name), ['text', 'text', 'numeric', 'date']);
});
