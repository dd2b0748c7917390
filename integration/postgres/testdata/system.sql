SELECT name FROM city c FOR «UPDATE; SHARE OF c; KEY SHARE OF city; UPDATE OF public.c; NO KEY UPDATE NOWAIT LIMIT 0; READ ONLY; UPDATE FOR SHARE»;
SELECT «DISTINCT name FROM city; count(*) FROM city; name FROM city GROUP BY 1; rank() OVER () FROM city; generate_series(1, 2) FROM city; 1 UNION SELECT 2; 1» FOR UPDATE;

SELECT pg_typeof(«xmin; t.xmin; xmax; cmin; cmax») FROM «pg_type; quads; pg_tables; person; (SELECT 1)» t WHERE false;
SELECT xmax, t.tableoid::regclass::text, age(xmin) >= 0, xmin::text::int8 > 0 FROM «pg_namespace; quads» t LIMIT 1;
SELECT count(DISTINCT ctid) = count(*) FROM «pg_attribute; pg_type; pg_class»;
SELECT n.nspname, c.xmin IS NULL, c.tableoid::regclass::text FROM pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid AND relname = 'pg_type' WHERE n.oid IN (11, 2200);
SELECT «xmin; a.xmin IS NULL; a.*» FROM pg_range a«, pg_range b; JOIN pg_range b ON true» WHERE false;
SELECT attname, attnum, atttypid, attnotnull FROM pg_attribute WHERE attrelid = '«pg_class; person»'::regclass AND attnum < 0;

SELECT '«10:20:10,14,15; 10:10:; 10:20:14,14; 20:10:; 10:20:15,14; 10:20:20; 0:1:; 1:2; a:b:»'::«pg; txid»_snapshot;
SELECT pg_snapshot_xmin(s), pg_snapshot_xmax(s), pg_snapshot_xip(s), pg_visible_in_snapshot('«9; 10; 11; 14; 20»', s) FROM CAST('10:20:10,14' AS pg_snapshot) s;
SELECT '5000000000'::xid8«::xid; < '6'; = '5000000000'; ::text», '7'::cid, age('2'::xid), mxid_age('0'::xid);
SELECT age(datfrozenxid) BETWEEN 0 AND 1000000, mxid_age(datminmxid) FROM pg_database WHERE datname = current_database();
SELECT «'1/10'::pg_lsn - '0/FF'::pg_lsn; pg_wal_lsn_diff('0/1', '0/10'); '0/10'::pg_lsn + 16; 1 + '0/FFFFFFFF'::pg_lsn; '0/10'::pg_lsn - 17»;
SELECT «pg_is_wal_replay_paused; pg_get_wal_replay_pause_state; pg_last_wal_receive_lsn; pg_last_wal_replay_lsn; pg_last_xact_replay_timestamp; pg_promote»();
SELECT pg_current_wal_«lsn; insert_lsn; flush_lsn»() > '0/0';
