// What the scripts for Node.js share.
exports.same = require('node:assert').deepStrictEqual;
exports.connection = { host: '127.0.0.1', port: Number(process.env.PGPORT), user: 'analyst', database: 'graph' };
exports.join = "SELECT p.name FROM classes.moon m JOIN classes.planet p ON p.id = m.orbits WHERE m.name = 'Triton'";
exports.main = (use) => use().then(() => console.log('ok'), (error) => {
  console.error(error);
  process.exit(1);
});
