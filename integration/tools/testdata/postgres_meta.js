const { same, connection, join, main } = require('./script');

main(async () => {
  const { PostgresMeta } = await import(`${process.env.NODE_PATH}/@supabase/postgres-meta/dist/lib/index.js`);
  const meta = new PostgresMeta(connection);
  const lists = {};
  for (const [name, part] of Object.entries(meta)) {
    if (part.list) {
      const { data, error } = await part.list({});
      same(error, null, name);
      lists[name] = data;
    }
  }
  const names = (list) => list.map((each) => each.name);
  same(names(lists.views).sort(), ['moons', 'planets', 'probes']);
  same(names(lists.tables.find((table) => table.name === 'star').columns), ['id', 'name', 'radius_km']);
  same(lists.tablePrivileges.find((table) => table.name === 'moons').privileges.some((p) => p.grantee === 'PUBLIC'), true);
  same((await meta.version.retrieve()).data.max_connections, 200);
  same((await meta.query(join)).data, [{ name: 'Neptune' }]);
  await meta.end();
});
