SHOW server_version; SHOW timezone; SHOW search_path; SHOW session_authorization
----
[server_version:text]
15.0
[TimeZone:text]
UTC
[search_path:text]
"$user", public
[session_authorization:text]
a

SET TIME ZONE 'Asia/Tokyo'; SET datestyle = german; SELECT timestamptz '2020-01-02 00:00Z'; SHOW datestyle
----
SET
SET
[timestamptz:timestamptz]
02.01.2020 09:00:00 JST
[DateStyle:text]
German, DMY

RESET timezone; SET datestyle TO DEFAULT; SELECT timestamptz '2020-01-02 00:00Z'
----
RESET
SET
[timestamptz:timestamptz]
2020-01-02 00:00:00+00

SET statement_timeout = '90s'; SHOW statement_timeout; SET statement_timeout = 120000; SHOW statement_timeout
----
SET
[statement_timeout:text]
90s
SET
[statement_timeout:text]
2min

SELECT setting, unit, vartype, reset_val FROM pg_settings WHERE name = 'statement_timeout'
----
[setting:text | unit:text | vartype:text | reset_val:text]
120000 | ms | integer | 0

BEGIN; SET application_name = 'kept'; SET LOCAL application_name = 'local'; SHOW application_name; COMMIT; SHOW application_name
----
BEGIN
SET
SET
[application_name:text]
local
COMMIT
[application_name:text]
kept

BEGIN; SET application_name = 'undone'; ROLLBACK; SHOW application_name
----
BEGIN
SET
ROLLBACK
[application_name:text]
kept

SET application_name = 'undone'; SELECT 1 / 0
----
SET
ERROR 22012: division by zero

SET LOCAL application_name = 'lost'
----
WARNING 25P01: SET LOCAL can only be used in transaction blocks
SET

SELECT set_config('application_name', 'local', true), current_setting('application_name')
----
[set_config:text | current_setting:text]
local | local

SELECT application_name, state, query FROM pg_stat_activity WHERE pid = pg_backend_pid()
----
[application_name:text | state:text | query:text]
kept | active | SELECT application_name, state, query FROM pg_stat_activity WHERE pid = pg_backend_pid()

SELECT set_config('my.option', 'x', false)
----
[set_config:text]
x

SHOW my.option; RESET my.option; SHOW my.option
----
[my.option:text]
x
RESET
[my.option:text]
""

SET search_path = "Mixed Case", information_schema; SHOW search_path; SELECT count(*) > 0 FROM tables
----
SET
[search_path:text]
"Mixed Case", information_schema
[?column?:bool]
t

SELECT count(*) FROM prefixes
----
ERROR 42P01: relation "prefixes" does not exist
at: prefixes

SELECT count(*) FROM public.prefixes
----
[count:int8]
4

SET nope = 1
----
ERROR 42704: unrecognized configuration parameter "nope"

SHOW nope
----
ERROR 42704: unrecognized configuration parameter "nope"

SET server_version = '16'
----
ERROR 55P02: parameter "server_version" cannot be changed

SET statement_timeout = -1
----
ERROR 22023: -1 ms is outside the valid range for parameter "statement_timeout" (0 .. 2147483647)

SET statement_timeout = '1 fortnight'
----
ERROR 22023: invalid value for parameter "statement_timeout": "1 fortnight"

SET union_default_graph = maybe
----
ERROR 22023: parameter "union_default_graph" requires a Boolean value

SET application_name = a, b
----
ERROR 22023: SET application_name takes only one argument

SET client_encoding = 'JOHAB'
----
ERROR 0A000: encoding JOHAB is not supported

SET client_min_messages = error; COMMIT
----
SET
COMMIT

PREPARE p(int, text) AS SELECT $1 + 1, $2, $3::date; EXECUTE p('1', 2, '2020-01-01')
----
PREPARE
[?column?:int4 | ?column?:text | date:date]
2 | 2 | 2020-01-01

SELECT name, parameter_types, from_sql FROM pg_prepared_statements
----
[name:text | parameter_types:_regtype | from_sql:bool]
p | {integer,text,date} | t

PREPARE p AS SELECT 1
----
ERROR 42P05: prepared statement "p" already exists

EXECUTE p(1)
----
ERROR 42601: wrong number of parameters for prepared statement "p"
Expected 3 parameters but got 1.

DEALLOCATE nope
----
ERROR 26000: prepared statement "nope" does not exist

BEGIN; DISCARD ALL
----
BEGIN
ERROR 25001: DISCARD ALL cannot run inside a transaction block
(E)

ROLLBACK
----
ROLLBACK

DISCARD ALL
----
DISCARD ALL

SHOW search_path; SHOW statement_timeout; EXECUTE p(1, 2, 3)
----
[search_path:text]
"$user", public
[statement_timeout:text]
0
ERROR 26000: prepared statement "p" does not exist

SET statement_timeout = 5
----
SET

SELECT pg_sleep(30)
----
ERROR 57014: canceling statement due to statement timeout

\session reader
SELECT usename, state, query FROM pg_stat_activity WHERE usename = 'a'
----
[usename:name | state:text | query:text]
a | NULL | <insufficient privilege>

SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'a'
----
ERROR 42501: permission denied to stop a session of user "a"
