SELECT castsource::regtype, casttarget::regtype, castcontext, castmethod, castfunc = 0 FROM pg_cast
  WHERE castsource IN (16, 20, 21, 23, 700, 701, 1082, 1114, 1184, 1700) AND casttarget IN (20, 21, 23, 25, 26, 700, 701, 1082, 1114, 1184, 1560, 1700) AND castsource <> casttarget
  AND (castsource, casttarget) <> (23, 26);
SELECT oid::regoperator::text, oprkind, oprresult, oprcom::regoperator::text, oprnegate::regoperator::text FROM pg_operator
  WHERE oprleft IN (0, 20) AND oprright IN (20, 23) AND oprname IN ('=', '<', '>=', '+', '*', '/', '-');
SELECT «'+(int, int8)'::regoperator; '-(NONE, numeric)'::regoperator; '+(text, text)'::regoperator; '+'::regoper; to_regoperator('?(int,int)'); to_regoperator('pg_catalog.=(text,text)')»::text;
SELECT p.oid::regprocedure::text, aggkind, aggnumdirectargs, aggsortop::regoperator::text FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid
  WHERE proname = '«avg; count; bool_or; percentile_cont»' OR proname = 'max' AND prorettype IN (23, 25);
SELECT count(*) FROM pg_proc p LEFT JOIN pg_aggregate a ON a.aggfnoid = p.oid WHERE (prokind = 'a') <> (aggfnoid IS NOT NULL);

SELECT pg_describe_object(«'pg_type'::regclass, 23, 0; 1247, 1007, 0; 1247, 'city'::regtype, 0; 1259, 1259, 0; 1259, 1259, 2; 1259, 'city'::regclass, 1; 1259, 1, 0; 2615, 2200, 0; 1255, 'lpad(text,int)'::regprocedure, 0; 1260, 3373, 0; 2617, '+(int,int)'::regoperator, 0; 2606, 1, 0; 1213, 1663, 0»);
SELECT * FROM pg_identify_object(«1247, 23, 0; 1259, 'city'::regclass, 0; 1259, 1259, 2; 2615, 11, 0; 1255, 'abs(int)'::regprocedure, 0; 1259, 1, 0»);
SELECT pg_column_size(«1; 7::int8; true; 'abc'; 'é'::text; now(); 1.5; 0.0; 123456789.123; '\x00'::bytea; B'101'; ARRAY[1, 2]; ARRAY['a', NULL, 'bcdef']; '{}'::int8[]; ARRAY[1, 2, 3]::int2[]; '{"a": 1}'::json; NULL::int; interval '1 day'»);
SELECT pg_size_bytes('«1; 1.5 kB;  -2MB ; 1e3 bytes; 3tb; 1 XB; kB; 9000000 PB; .5GB»');
SELECT pg_database_size(current_database()) >= 0, pg_trigger_depth(), pg_notification_queue_usage(), pg_current_logfile(), (SELECT count(*) FROM pg_listening_channels());
SELECT pg_stat_get_«dead_tuples; live_tuples; tuples_inserted; xact_numscans; last_vacuum_time; autoanalyze_count; db_deadlocks; db_numbackends; function_calls»(«'city'::regclass; 1»);
SELECT ssl, version, bits, g.encrypted FROM pg_stat_ssl JOIN pg_stat_gssapi g USING (pid) WHERE pid = pg_backend_pid();
SELECT count(*) FROM «pg_stat_bgwriter; pg_stat_archiver; pg_stat_wal; pg_statio_user_tables WHERE relname = 'quads'; pg_stat_xact_sys_tables WHERE relname = 'pg_type'»;
SELECT object_name, collection_type_identifier, data_type, udt_name, dtd_identifier FROM information_schema.element_types WHERE object_name = 'pg_constraint';
SELECT column_name, udt_name FROM information_schema.column_udt_usage WHERE table_schema = 'public' AND table_name = 'city';
SELECT * FROM «pg_lock_status() WHERE locktype = 'advisory'; pg_cursor() WHERE name <> ''; pg_timezone_names() WHERE name = 'UTC'; pg_timezone_abbrevs() WHERE abbrev = 'CET'»;
SELECT status, sender_host FROM pg_stat_get_wal_receiver() WHERE pid IS NOT NULL;
SELECT pg_stat_get_backend_activity(id), pg_stat_get_backend_client_addr(id), pg_stat_get_backend_start(id) <= now(), pg_stat_get_backend_wait_event(id), pg_stat_get_backend_pid(-1)
  FROM pg_stat_get_backend_idset() id WHERE pg_stat_get_backend_pid(id) = pg_backend_pid();
SELECT pg_walfile_name('«0/1000001; 0/2000000; 3A/FF000028»');
SELECT '{postgres=r*w/postgres,=r/postgres}'::aclitem[] @> '«postgres=r*; postgres=w*; postgres=rw; =r; =w»/postgres'::aclitem;
