-- Every relation has PostgreSQL's OID and columns.
SELECT c.oid, n.nspname, c.relname, c.relkind, c.relnatts FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'v') AND n.nspname IN ('pg_catalog', 'information_schema') AND c.relname !~ '^_';
SELECT attrelid::regclass::text, attname, attnum, atttypid, attlen, atttypmod, attnotnull, attbyval, attalign, attstorage FROM pg_attribute a JOIN pg_class c ON c.oid = attrelid
  WHERE relkind IN ('r', 'v') AND c.oid < 16384 AND attnum > 0 AND relname !~ '^_|^pg_statistic_ext_data|^pg_stats_ext';
SELECT oid, typname, typnamespace, typlen, typbyval, typtype, typcategory, typispreferred, typdelim, typelem, typarray, typinput::text, typoutput::text, typreceive::text,
  typsend::text, typalign, typstorage, typcollation, format_type(oid, NULL), format_type(oid, -1)
  FROM pg_type WHERE typname = '«bool; bytea; char; int2; int4; int8; text; oid; json; jsonb; float4; float8; bpchar; varchar; date; time; timetz; timestamp; timestamptz; interval; numeric; uuid; inet; regclass; int2vector; record; _int8; _text; _name; _numeric; _bpchar; _record»';
SELECT format_type(«1043, 14; 1042, 5; 1700, 655366; 1231, 655366; 1114, 3; 1184, 0; 1186, 589823; 1186, 470286338; 23, 5; 0, 0; 99999, NULL; NULL, 1; 13226, -1»);
SELECT '«int; double precision; varchar(3); timestamp with time zone; text[]; pg_catalog.int8; "char"; nothing; information_schema.sql_identifier; 25; (»'::regtype;
SELECT '«person; public.person; PERSON; "PERSON"; classes.city; pg_class; information_schema.tables; tables; nowhere.t; 1259; a b; -»'::regclass;
SELECT «'pg_class'::regclass::oid; 1259::regclass; 99999::regclass; 'pg_type'::text::regclass; 'public'::regnamespace::oid; 'x'::regnamespace; 'postgres'::regrole::text; 'x'::regrole; 'now'::regproc; 'abs'::regproc; 'x'::regproc; 'abs(int)'::regprocedure; ARRAY['int4'::regtype]»;
SELECT to_regclass('person'), to_regclass('nothing'), to_regclass('no.thing'), to_regtype('int'), to_regtype('nothing'), to_regnamespace('public');
SELECT pg_typeof(«1; 'a'; NULL; ARRAY[1.5]; ROW(1); 'a'::varchar; now()»);
SELECT table_catalog, column_name, ordinal_position, column_default, is_nullable, data_type, character_maximum_length, character_octet_length, numeric_precision,
  numeric_precision_radix, numeric_scale, datetime_precision, domain_name, udt_schema, udt_name, is_identity, is_generated
  FROM information_schema.columns WHERE table_schema <> 'classes' AND table_schema <> 'stored' AND table_name = '«person; purchase; pg_class; schemata; tables»';
SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = 'public' AND table_name <> 'prefixes';
SELECT «character_set_name, character_repertoire, form_of_use FROM information_schema.character_sets; * FROM information_schema.information_schema_catalog_name»;
SELECT viewname FROM pg_views WHERE schemaname = 'public';
SELECT relname, relkind, relnatts, relpages, relhasindex, relhasrules, relpersistence, relispartition, relreplident, pg_table_is_visible(oid), pg_relation_size(oid)
  FROM pg_class WHERE oid = 'person'::regclass;
SELECT attname, format_type(atttypid, atttypmod), attnotnull, atthasdef, attidentity, attgenerated, attcollation, attisdropped, col_description(attrelid, attnum)
  FROM pg_attribute WHERE attrelid = 'person'::regclass AND attnum > 0 ORDER BY attnum;
SELECT proname, prokind, proretset, pronargs, pg_get_function_arguments(oid), pg_get_function_result(oid), oidvectortypes(proargtypes) FROM pg_proc
  WHERE proname = '«lpad; sum; row_number; string_to_table; make_date; concat_ws; split_part»' AND NOT 790 = ANY (proargtypes);
SELECT * FROM pg_get_keywords();
SELECT * FROM pg_timezone_abbrevs WHERE abbrev IN ('UTC', 'CEST', 'PST', 'IST');
SELECT * FROM pg_timezone_names WHERE name IN ('Asia/Tokyo', 'UTC');
SELECT datname, pg_encoding_to_char(encoding), datcollate, datallowconn, datistemplate FROM pg_database WHERE datname = current_database();
SELECT current_user, session_user, user, current_role, current_catalog, current_schema, current_schemas(true), current_schemas(false), pg_is_in_recovery(), version() ~ '^PostgreSQL 15\.';
SELECT usename, datname, state, backend_type, client_addr, query FROM pg_stat_activity WHERE pid = pg_backend_pid();
SELECT current_setting(«'search_path'; 'max_identifier_length'; 'nothing'; 'nothing', true; 'server_encoding'»);
SELECT set_config('application_name', 'test', false), current_setting('application_name');
SELECT name, setting, vartype FROM pg_settings WHERE name IN ('application_name', 'max_index_keys', 'standard_conforming_strings');
SELECT has_«table; any_column»_privilege(«'person'; 'postgres', 'public.person'; 'person'::regclass; 1::oid; 'nothing'», '«select; fly»');
SELECT has_schema_privilege(«'public'; 2200; 'nowhere'», 'usage'), has_database_privilege(current_database(), 'connect'), has_column_privilege('person', 'age', 'select');
SELECT pg_get_indexdef(1), pg_get_constraintdef(1), pg_get_viewdef(1), pg_get_expr(NULL, 1), pg_get_userbyid(1), pg_get_partkeydef(1), obj_description(1, 'pg_class'), pg_table_is_visible(1), pg_get_serial_sequence('person', 'id');
SELECT (information_schema._pg_expandarray(«ARRAY['a', 'b']; '3 4'::int2vector»)).«x; n; *»;
SELECT information_schema._pg_char_max_length(1043, 14), information_schema._pg_numeric_precision(20, -1), 'a'::information_schema.sql_identifier;
SELECT information_schema._pg_truetypid(a.*, t.*) FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid WHERE attrelid = 'information_schema.schemata'::regclass;
SELECT n.tableoid::regclass, n.nspname FROM pg_namespace n WHERE n.oid = 2200;
SET search_path = classes, pg_catalog;
SELECT 'public.person'::regclass, 'classes.person'::regclass, current_schema, current_schemas(true);
SELECT * FROM pg_options_to_table('{a=1,b}');
SELECT conname, contype, conrelid::regclass, conindid::regclass, confrelid::regclass, confupdtype, confdeltype, confmatchtype, cardinality(conkey), confkey,
    convalidated, condeferrable, conislocal, connoinherit, pg_get_constraintdef(oid), pg_get_constraintdef(oid, true)
    FROM pg_constraint WHERE connamespace = 'classes'::regnamespace AND conname !~ 'knows' ORDER BY 1;
SELECT indexrelid::regclass, indrelid::regclass, indnatts, indisunique, indisprimary, indisvalid, indkey, indcollation, indclass, indoption, indpred,
    pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 1, true), pg_get_indexdef(indexrelid, 0, true), relkind, relam, relnatts, attname, atttypid
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_attribute ON attrelid = indexrelid WHERE relnamespace = 'classes'::regnamespace ORDER BY relname;
SELECT * FROM pg_indexes WHERE schemaname = 'classes' ORDER BY indexname;
SELECT constraint_name, table_name, constraint_type, is_deferrable, initially_deferred, enforced, nulls_distinct FROM information_schema.table_constraints
    WHERE table_schema = 'classes' AND constraint_type <> 'CHECK' AND table_name <> 'person_knows' ORDER BY 1;
SELECT constraint_name, unique_constraint_schema, unique_constraint_name, match_option, update_rule, delete_rule, k.column_name, k.position_in_unique_constraint, u.table_name, u.column_name
    FROM information_schema.referential_constraints JOIN information_schema.key_column_usage k USING (constraint_name)
    JOIN information_schema.constraint_column_usage u USING (constraint_name) WHERE k.table_name IN ('person', 'purchase') ORDER BY 1;
