-- The relations, functions and constructs that BI tools rely on. The
-- statements are ours; the tools themselves are not run.

-- Metabase: readable relations, their columns, keys and enums; then charts.
SELECT n.nspname AS schema, c.relname AS name, CASE c.relkind WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' END AS type, d.description, NULLIF(s.n_live_tup, 0) AS estimate
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN pg_catalog.pg_description d ON d.objoid = c.oid AND d.objsubid = 0 AND d.classoid = 'pg_class'::regclass
  LEFT JOIN pg_stat_user_tables s ON s.schemaname = n.nspname AND s.relname = c.relname
  WHERE n.nspname !~ '^pg_' AND n.nspname IN ('public') AND c.relkind = 'v' ORDER BY type, schema, name;
WITH readable AS (
  SELECT NULL AS role, r.schemaname AS schema, r.objectname AS table,
    pg_catalog.has_any_column_privilege(current_user, '"' || replace(r.schemaname, '"', '""') || '"."' || r.objectname || '"', 'select') AS select,
    has_table_privilege(current_user, format('%I.%I', r.schemaname, r.objectname), 'SELECT') AS update
  FROM (SELECT schemaname, tablename AS objectname FROM pg_tables UNION SELECT schemaname, viewname FROM pg_views UNION SELECT schemaname, matviewname FROM pg_matviews) r
  WHERE r.schemaname = 'public' AND r.objectname <> 'prefixes' AND pg_catalog.has_schema_privilege(current_user, r.schemaname, 'usage'))
SELECT t.* FROM readable t;
SELECT c.column_name AS name, c.udt_name, c.ordinal_position - 1 AS position, k.column_name IS NOT NULL AS "pk?",
    col_description(CAST(CAST(format('%I.%I', CAST(c.table_schema AS text), CAST(c.table_name AS text)) AS regclass) AS oid), c.ordinal_position) AS comment,
    (c.column_default IS NULL OR lower(c.column_default) = 'null') AND c.is_nullable = 'NO' AND c.is_identity <> 'YES' AS required
  FROM information_schema.columns c LEFT JOIN (
    SELECT t.table_schema, t.table_name, u.column_name FROM information_schema.table_constraints t
    JOIN information_schema.key_column_usage u USING (constraint_name, table_schema, table_name) WHERE t.constraint_type = 'PRIMARY KEY') k USING (table_schema, table_name, column_name)
  WHERE c.table_schema = 'public' AND c.table_name = 'purchase' ORDER BY 3;
SELECT k.conname, a.attname FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey) WHERE k.contype = 'f'::char AND k.conname !~ 'knows';
SELECT nspname, typname FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.oid IN (SELECT DISTINCT enumtypid FROM pg_enum);
SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
SET SESSION TIMEZONE TO 'Europe/Oslo';
SELECT «DATE_TRUNC('month', "public"."person"."seen"); CAST(DATE_TRUNC('week', "seen" + INTERVAL '1 day') + INTERVAL '-1 day' AS date); CAST(extract(dow FROM "seen") AS integer) + 1; FLOOR(("score" - -10.0) / 5.0) * 5.0 + -10.0; SUBSTRING("name", 1, 1234); substring("name" FROM '[A-Z]\w')» AS "bucket",
    COUNT(*) AS "count", COUNT(DISTINCT "city"), STDDEV_POP("age"), PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY "height"), CAST(SUM(CASE WHEN "active" THEN 1 ELSE 0.0 END) AS float) / NULLIF(COUNT(*), 0)
  FROM "public"."person" WHERE "seen" < DATE_TRUNC('day', NOW() + INTERVAL '30 year') AND LOWER("name") LIKE '%' GROUP BY 1 ORDER BY "bucket" ASC LIMIT 2000;
RESET TimeZone;

-- Grafana: tables on the search path, and series in buckets of time.
SELECT current_setting('server_version_num')::int / 10000 AS version, (SELECT extversion FROM pg_extension WHERE extname = 'timescaledb');
SELECT quote_ident(table_name) AS "table" FROM information_schema.tables WHERE table_name <> 'prefixes' AND quote_ident(table_schema) IN (
  SELECT CASE WHEN trim(parts[i]) = '"$user"' THEN user ELSE trim(parts[i]) END
  FROM generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1), array_upper(string_to_array(current_setting('search_path'), ','), 1)) AS i,
    string_to_array(current_setting('search_path'), ',') parts) ORDER BY 1;
SELECT quote_ident(column_name) AS "column", data_type AS "type" FROM information_schema.columns
  WHERE CASE WHEN array_length(parse_ident('public.city'), 1) = 2 THEN table_schema = (parse_ident('public.city'))[1] AND table_name = (parse_ident('public.city'))[2] END;
SELECT floor(extract(epoch FROM «seen; born») / 2592000) * 2592000 AS "time", avg(score) FROM person
  WHERE seen BETWEEN '2023-03-01T05:01:17.123Z' AND '2024-09-01T05:06:17Z' GROUP BY 1 ORDER BY 1;

-- Power BI: Npgsql's types, then the navigator and folded queries.
SELECT ns.nspname, t.oid, t.typname, t.typnotnull, CASE WHEN p.proname = 'array_recv' THEN 'a' ELSE t.typtype END AS kind,
    CASE WHEN p.proname = 'array_recv' THEN t.typelem WHEN t.typtype = 'r' THEN r.rngsubtype END AS element
  FROM pg_type t JOIN pg_namespace ns ON ns.oid = t.typnamespace LEFT JOIN pg_proc p ON p.oid = t.typreceive
  LEFT JOIN pg_class c ON c.oid = t.typrelid LEFT JOIN pg_range r ON r.rngtypid = t.oid
  WHERE t.typname IN ('bool', 'int8', '_int8', 'numeric', 'text', '_text', 'float8', 'date', 'timestamp', 'timestamptz', 'record', 'void') ORDER BY kind, t.oid;
SELECT t.oid, a.attname FROM pg_type t JOIN pg_class c ON c.oid = t.typrelid JOIN pg_attribute a ON a.attrelid = t.typrelid WHERE t.typtype = 'c' AND c.relkind = 'c';
SELECT t.oid, enumlabel FROM pg_enum JOIN pg_type t ON t.oid = enumtypid ORDER BY oid, enumsortorder;
select character_set_name from INFORMATION_SCHEMA.character_sets;
select COLUMN_NAME, ORDINAL_POSITION, IS_NULLABLE, case when DATA_TYPE like '%unsigned%' then DATA_TYPE || ' unsigned' else DATA_TYPE end as DATA_TYPE
  from INFORMATION_SCHEMA.columns where TABLE_SCHEMA = 'public' and TABLE_NAME = 'person' order by TABLE_SCHEMA, TABLE_NAME, ORDINAL_POSITION;
select f.CONSTRAINT_SCHEMA || '_' || f.CONSTRAINT_NAME as NAME, p.COLUMN_NAME, f.ORDINAL_POSITION from INFORMATION_SCHEMA.referential_constraints r
  inner join INFORMATION_SCHEMA.key_column_usage f on f.CONSTRAINT_NAME = r.CONSTRAINT_NAME
  inner join INFORMATION_SCHEMA.key_column_usage p on p.CONSTRAINT_NAME = r.UNIQUE_CONSTRAINT_NAME where f.TABLE_NAME = 'person';
select "_"."item", "_"."a0" from (select "rows"."item" as "item", sum(cast("rows"."quantity" as decimal)) as "a0" from "public"."purchase" "rows"
  where "rows"."placed" >= timestamp '2024-01-01 00:00:00' group by "item") "_" where not "_"."a0" is null limit 1000001;

-- DBeaver: stars over the catalogs, sizes and dependencies.
SELECT x.* FROM pg_catalog.«pg_class; pg_attribute; pg_namespace; pg_database; pg_type; pg_proc; pg_roles; pg_settings; pg_depend; pg_constraint; pg_index; pg_trigger; pg_tablespace; pg_rewrite; pg_stat_activity; pg_extension; pg_event_trigger; pg_foreign_server; pg_locks» x WHERE 1 <> 1 LIMIT 1;
SELECT current_schema(), session_user;
SELECT c.relname, d.description, pg_catalog.pg_get_expr(c.relpartbound, c.oid), pg_catalog.pg_get_partkeydef(c.oid), pg_catalog.pg_total_relation_size(c.oid), pg_catalog.pg_relation_size(c.oid)
  FROM pg_catalog.pg_class c LEFT OUTER JOIN pg_catalog.pg_description d ON d.objoid = c.oid AND d.objsubid = 0 WHERE c.relnamespace = 2200 AND c.relkind NOT IN ('i', 'I', 'c', 'r');
SELECT a.attname, pg_catalog.pg_get_expr(ad.adbin, ad.adrelid, true), dep.objid FROM pg_catalog.pg_attribute a
  LEFT OUTER JOIN pg_catalog.pg_attrdef ad ON a.attrelid = ad.adrelid AND a.attnum = ad.adnum
  LEFT OUTER JOIN pg_depend dep ON dep.refobjid = a.attrelid AND dep.deptype = 'i' AND dep.refobjsubid = a.attnum AND dep.classid = dep.refclassid
  WHERE NOT a.attisdropped AND a.attrelid = 'city'::regclass ORDER BY a.attnum;
SELECT t.typname, format_type(nullif(t.typbasetype, 0), t.typtypmod) FROM pg_type t LEFT JOIN pg_type e ON e.oid = t.typelem LEFT JOIN pg_class c ON c.oid = t.typrelid
  WHERE t.typtype = 'd' AND (c.relkind IS NULL OR c.relkind = 'c') AND (e.typcategory IS NULL OR e.typcategory <> 'C');
SELECT length(string_agg(word, ',')) FROM pg_catalog.pg_get_keywords() WHERE word <> ALL ('{a,abs,absolute}'::text[]);

-- Tableau: probes, then date parts and arithmetic.
SET client_min_messages = warning;
SELECT 1 AS "x" FROM city GROUP BY 2;
SELECT "sub"."c" FROM (SELECT 1 AS "c") "sub" GROUP BY 1;
SELECT «CAST(TRUNC(EXTRACT(YEAR FROM "o"."placed")) AS INTEGER); DATE_TRUNC('QUARTER', CAST("o"."placed" AS TIMESTAMP)); CAST(DATE_TRUNC('DAY', CAST("o"."placed" AS DATE)) AS DATE) + (-EXTRACT(DOW FROM "o"."placed") * INTERVAL '1 DAY'); CAST(FLOOR((7 + EXTRACT(DOY FROM "o"."placed") - 1 + EXTRACT(DOW FROM DATE_TRUNC('YEAR', "o"."placed"))) / 7) AS BIGINT); CAST("o"."placed" AS DATE) - DATE '1900-01-01'; TO_CHAR("o"."placed" + 3 * INTERVAL '1 MONTH', 'FMMonth'); STRPOS(CAST("o"."item" AS TEXT), 'a') > 0» AS "d",
    SUM("o"."price") AS "sum:price:ok", SUM(CAST(1 AS BIGINT)) FROM "public"."purchase" "o" GROUP BY 1 HAVING COUNT(1) > 0 ORDER BY 1 ASC NULLS FIRST;
