// The queries that the console writes for its user.
import { inSPARQL, inSQL } from "./names.js";

const sparql = (text) => ({ sparql: true, text });
const sql = (text) => ({ sparql: false, text });

export const firstSPARQL = `SELECT ?subject ?predicate ?object WHERE {
  ?subject ?predicate ?object
}
LIMIT 100`;

export const firstSQL = `SELECT predicate, count(*) AS statements
FROM sparql($$
  SELECT ?predicate WHERE { ?s ?predicate ?o }
$$)
GROUP BY predicate
ORDER BY statements DESC`;

export const about = (iri) => sparql(`SELECT ?subject ?predicate ?object WHERE {
${["subject", "object", "predicate"].map((position) =>
    `  { VALUES ?${position} { ${inSPARQL(iri)} } ?subject ?predicate ?object }`).join("\n  UNION\n")}
}`);

export const instancesOf = (iri) => sparql(`SELECT ?instance WHERE {\n  ?instance a ${inSPARQL(iri)}\n}`);
export const usesOf = (iri) => sparql(`SELECT ?subject ?value WHERE {\n  ?subject ${inSPARQL(iri)} ?value\n}`);
export const rowsOf = (view) => sql(`SELECT * FROM ${inSQL(view)}`);

export const classes = sparql(`SELECT ?class (COUNT(*) AS ?n) WHERE { ?s a ?class FILTER(isIRI(?class)) }
  GROUP BY ?class ORDER BY DESC(?n) ?class`);
export const properties = sparql("SELECT ?p (COUNT(*) AS ?n) WHERE { ?s ?p ?o } GROUP BY ?p ORDER BY DESC(?n) ?p");
export const anyGraph = sparql("SELECT ?g WHERE { GRAPH ?g { ?s ?p ?o } } LIMIT 1");
export const prefixes = sql("SELECT * FROM prefixes");
export const views = sql("SELECT viewname FROM pg_views WHERE schemaname = 'public' ORDER BY 1");
