-- Every parameter of PostgreSQL can be read. The two left out are Debian's and a later release's.
SELECT name, unit FROM pg_settings WHERE name NOT IN ('extension_destdir', 'restrict_nonsystem_relation_kind', 'union_default_graph', 'enable_optimizer', 'enable_pushdown', 'languages', 'base_iri',
  'is_superuser', 'role', 'session_authorization', 'default_with_oids') AND vartype <> 'real' AND name ~ '^[«a-d; e-k; l; m-r; s-z»]';
SELECT count(set_config(name, current_setting(name), true)) > 100 FROM pg_settings WHERE context = 'user' AND name !~ '^transaction_';
SELECT set_config('effective_cache_size', '«1GB; 1; 129; 12kB; 0; 1 TB; 1x»', true), setting, unit, min_val, max_val FROM pg_settings WHERE name = 'temp_buffers';
SELECT set_config('«jit_optimize_above_cost; cpu_tuple_cost; geqo_seed»', '«-1; 0.25; 1234567; x»', true);
SELECT set_config('«log_min_duration_statement; deadlock_timeout; log_temp_files; join_collapse_limit»', '«-1; 1500; 2s; 1MB»', true);
SELECT set_config('«log_statement; constraint_exclusion; enable_memoize; session_replication_role»', '«ALL; true; replica»', true);
SELECT set_config('«shared_buffers; wal_level; port; fsync»', '1', true);
SELECT vartype, enumvals, min_val, max_val FROM pg_settings WHERE name = '«bytea_output; log_statement; geqo_selection_bias; statement_timeout; cpu_tuple_cost»';
SELECT current_setting('port')::int = inet_server_port(), inet_server_addr(), current_setting('listen_addresses'), current_setting('ssl'), current_setting('max_connections')::int > 0;
