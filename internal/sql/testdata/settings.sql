SHOW server_version; SHOW timezone; SHOW search_path; SHOW session_authorization

SET TIME ZONE 'Asia/Tokyo'; SET datestyle = german; SELECT timestamptz '2020-01-02 00:00Z'; SHOW datestyle

RESET timezone; SET datestyle TO DEFAULT; SELECT timestamptz '2020-01-02 00:00Z'

SET statement_timeout = '90s'; SHOW statement_timeout; SET statement_timeout = 120000; SHOW statement_timeout

SELECT setting, unit, vartype, reset_val FROM pg_settings WHERE name = 'statement_timeout'

BEGIN; SET application_name = 'kept'; SET LOCAL application_name = 'local'; SHOW application_name; COMMIT; SHOW application_name

BEGIN; SET application_name = 'undone'; ROLLBACK; SHOW application_name

SET application_name = 'undone'; SELECT 1 / 0

SET LOCAL application_name = 'lost'

SELECT set_config('application_name', 'local', true), current_setting('application_name')

SELECT application_name, state, query FROM pg_stat_activity WHERE pid = pg_backend_pid()

SELECT set_config('my.option', 'x', false)

SHOW my.option; RESET my.option; SHOW my.option

SET search_path = "Mixed Case", information_schema; SHOW search_path; SELECT count(*) > 0 FROM tables

SELECT count(*) FROM prefixes

SELECT count(*) FROM public.prefixes

SET nope = 1

SHOW nope

SET server_version = '16'

SET statement_timeout = -1

SET statement_timeout = '1 fortnight'

SET union_default_graph = maybe

SET application_name = a, b

SET client_encoding = 'LATIN1'

SET client_min_messages = error; COMMIT

PREPARE p(int, text) AS SELECT $1 + 1, $2, $3::date; EXECUTE p('1', 2, '2020-01-01')

SELECT name, parameter_types, from_sql FROM pg_prepared_statements

PREPARE p AS SELECT 1

EXECUTE p(1)

DEALLOCATE nope

BEGIN; DISCARD ALL

ROLLBACK

DISCARD ALL

SHOW search_path; SHOW statement_timeout; EXECUTE p(1, 2, 3)

SET statement_timeout = 5

SELECT pg_sleep(30)

\session reader
SELECT usename, state, query FROM pg_stat_activity WHERE usename = 'a'

SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'a'
