CREATE VIEW v AS SELECT name, population AS size, country FROM city;
CREATE VIEW w1 AS SELECT v.name, public.v.size FROM public.v WHERE size BETWEEN 1 AND 600000;
CREATE VIEW w2 (n, c) AS WITH v AS (SELECT x.a, size FROM ONLY (v) x (a) JOIN w1 USING (size)) SELECT a, (SELECT count(*) FROM public.v) FROM v;
CREATE VIEW w3 AS TABLE v ORDER BY size;
CREATE VIEW w4 AS SELECT (NULL::v).name, 1 AS one FROM pg_class LIMIT 1;
SELECT view_name, table_schema, table_name FROM information_schema.view_table_usage WHERE view_name ~ '^(v|w[1-3])$';
SELECT view_name, table_name, column_name FROM information_schema.view_column_usage WHERE view_name ~ '^(v|w[1-3])$';
SELECT DISTINCT pg_describe_object(classid, objid, objsubid), pg_describe_object(refclassid, refobjid, refobjsubid) FROM pg_depend
  WHERE refobjid = 'w1'::regclass OR objid = 'w1'::regclass;

COMMENT ON «VIEW v; COLUMN public.v.size; COLUMN v.name; SCHEMA public; TABLE v; VIEW nothing; VIEW quads; COLUMN v.nothing; COLUMN v; SCHEMA nothing» IS 'it''s so';
COMMENT ON COLUMN v.name IS NULL;
SELECT obj_description('v'::regclass, 'pg_class'), col_description('v'::regclass, 1), col_description('v'::regclass, 2), obj_description(2200, 'pg_namespace');

-- The views that read a view follow it through renames.
ALTER «VIEW v RENAME TO w1; VIEW v RENAME TO quads; VIEW nothing RENAME TO x; VIEW IF EXISTS nothing RENAME TO x; TABLE IF EXISTS nowhere.x RENAME TO x; VIEW quads RENAME TO x; VIEW v RENAME nothing TO x; VIEW v RENAME name TO size; VIEW v SET SCHEMA nowhere; VIEW v SET SCHEMA public; VIEW v OWNER TO CURRENT_USER; SCHEMA nothing OWNER TO postgres»;
ALTER VIEW v RENAME TO "The View";
CREATE VIEW v AS SELECT 1 AS other;
ALTER TABLE "The View" RENAME COLUMN size TO "select";
ALTER VIEW w1 RENAME size TO bigness;
SELECT * FROM «"The View"; v; w1; w2; w3; w4»;
SELECT objsubid, description FROM pg_description WHERE objoid IN ('"The View"'::regclass, 'v'::regclass);
SELECT col_description('"The View"'::regclass, 2);
BEGIN;
ALTER VIEW w1 RENAME TO gone;
ROLLBACK;
SELECT count(*) FROM w1;
DROP VIEW v;
DROP VIEW "The View";
DROP VIEW "The View" CASCADE;
CREATE VIEW "The View" AS SELECT 1;
SELECT obj_description('"The View"'::regclass, 'pg_class'), to_regclass('w2');
DROP VIEW "The View";

SELECT count(*) FROM information_schema.role_«table; column»_grants WHERE table_name = 'city' AND table_schema = 'public' AND privilege_type = 'SELECT' AND grantee = current_user;
GRANT «SELECT; SELECT (name), UPDATE; SELECT (nothing); ALL PRIVILEGES; USAGE; FLY» ON «city; TABLE public.city, person» TO PUBLIC, postgres;
GRANT «USAGE ON SCHEMA public; SELECT ON SCHEMA public; USAGE ON SCHEMA nothing; SELECT ON nothing; SELECT ON ALL TABLES IN SCHEMA public; USAGE, SELECT ON ALL SEQUENCES IN SCHEMA public; CONNECT ON DATABASE postgres; EXECUTE ON FUNCTION lower(text); EXECUTE ON FUNCTION nothing(); USAGE ON SEQUENCE city» TO CURRENT_USER WITH GRANT OPTION;
SELECT a.privilege_type, a.is_grantable FROM pg_namespace, aclexplode(nspacl) a WHERE nspname = 'pg_catalog' AND grantee = 0;
SELECT a.privilege_type FROM pg_class, aclexplode(relacl) a WHERE relname = 'pg_type' AND grantee = 0;
SELECT acldefault('«r; n; f; d; s; c; T»', 'postgres'::regrole)::text;
SELECT grantor::regrole::text, grantee::regrole::text, privilege_type, is_grantable FROM aclexplode(«acldefault('d', 'postgres'::regrole); '{pg_monitor=r*w/postgres}'; ARRAY[makeaclitem(0, 3373, 'select', true)]; NULL»);
SELECT oid, rolname, rolcanlogin, rolsuper FROM pg_roles WHERE rolname ~ '^pg_';
SELECT groname, grosysid FROM pg_group;
SELECT pg_has_role(«'pg_read_all_data'; 'pg_monitor', 'pg_checkpoint'; 'pg_nothing'», 'member');

CREATE SCHEMA «IF NOT EXISTS public; public; IF NOT EXISTS classes AUTHORIZATION postgres; pg_mine»;
DROP «TABLE; INDEX; SEQUENCE; MATERIALIZED VIEW; FOREIGN TABLE; TYPE; DOMAIN; FUNCTION; STATISTICS» «IF EXISTS; » «nothing; nowhere.nothing, nothing CASCADE»;
DROP «SCHEMA; EXTENSION; SERVER; PUBLICATION; EVENT TRIGGER» «IF EXISTS; » nothing;
DROP «TABLE; INDEX; MATERIALIZED VIEW» IF EXISTS city;
DROP «TABLE pg_class; TYPE int4; TYPE IF EXISTS city; SCHEMA pg_catalog; FUNCTION lower(text); FUNCTION IF EXISTS f(numeric(3, 1), text), g(); INDEX CONCURRENTLY IF EXISTS i»;
DROP «TRIGGER; POLICY; RULE» «IF EXISTS; » x ON «quads; nothing»;
BEGIN READ ONLY;
DROP TABLE IF EXISTS nothing;
ROLLBACK;
