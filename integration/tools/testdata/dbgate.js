const { same, connection, join, main } = require('./script');

global.DBGATE_PACKAGES = { 'dbgate-tools': require('dbgate-tools') };

main(async () => {
  const [driver] = require('dbgate-plugin-postgres/dist/backend').drivers;
  const handle = await driver.connect({ ...connection, server: connection.host, engine: driver.engine });
  const version = await driver.getVersion(handle);
  same((await driver.listSchemas(handle)).some((schema) => schema.schemaName === 'classes'), true);
  const full = await driver.analyseFull(handle, version);
  same(full.tables.find((table) => table.pureName === 'star').columns.map((column) => column.columnName), ['id', 'name', 'radius_km']);
  same(full.views.map((view) => view.pureName).sort(), ['moons', 'planets', 'probes']);
  await driver.analyseIncremental(handle, full, version);
  same((await driver.query(handle, join)).rows, [{ name: 'Neptune' }]);
  await driver.close(handle);
});
