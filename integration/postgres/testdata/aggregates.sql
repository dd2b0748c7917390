SELECT «count; sum; avg; min; max; stddev; stddev_pop; variance; var_pop; array_agg; bit_or; bit_and; bit_xor; json_agg; jsonb_agg»(x::«int2; int4; int8; numeric; float4; float8; text»)
  FROM (VALUES (1.5), (2.25), (NULL), (7), (-3.10)) t(x) WHERE «true; x = 7; false»;
SELECT «sum; avg; min; max»(x) FROM (VALUES «(interval '1 mon'), ('3 days 1 hour'); (9223372036854775807), (9223372036854775807), (-1); ('NaN'::numeric), (1); ('inf'::float8), (1); (1e308::float8), (1e308); (date '2024-01-01'), ('2023-01-01'); (ARRAY[1, 2]), (ARRAY[1]); (true), (false); ('a'::varchar), ('B'); (1.0), (1.00)») t(x);
SELECT «bool_and; bool_or; every»(x) FROM (VALUES (true), (NULL), («true; false»)) t(x);
SELECT «corr; covar_pop; covar_samp; regr_slope; regr_intercept; regr_r2; regr_count; regr_avgx; regr_avgy; regr_sxx; regr_syy; regr_sxy»(y, x)
  FROM (VALUES (1, 2.1), (2, 3.9), (3, NULL), (4, 8.3), (4, 7)) t(x, y) WHERE «true; x = 4; x = 1; false»;
SELECT «percentile_cont; percentile_disc»(«0; 0.5; 0.33; 1; 1.5; NULL::float8; ARRAY[0.25, NULL, 1]») WITHIN GROUP (ORDER BY «x; x DESC; x * interval '1 day'; x::text»)
  FROM (VALUES (1), (NULL), (4), (9), (10)) t(x);
SELECT mode() WITHIN GROUP (ORDER BY x«;  DESC») FROM (VALUES (1), (2), (2), (3), (3), (NULL)) t(x) WHERE «true; false»;
SELECT string_agg(x, «','; NULL; x») FROM (VALUES ('a'), (NULL), (''), ('b')) t(x);
SELECT array_agg(x) FROM (VALUES (ARRAY[1, 2]), («ARRAY[3, 4]; ARRAY[3]; NULL; '{}'»)) t(x);
SELECT «json; jsonb»_«agg(t); object_agg(k, v)» FROM (VALUES ('b', 1), ('a', NULL)) t(k, v);
SELECT row_to_json(c) FROM city c;
SELECT «sum('1'); max('a'); count('a'); sum(NULL); avg(name); sum(*); array_agg('a')» FROM city;
SELECT x, count(*) FROM (VALUES «(1.0), (1.00), (2); (0::float8), ('-0'), ('NaN'), ('NaN'); ('a'::char(2)), ('a '::bpchar); (interval '1 day'), ('24 hours'); ('1.0'::jsonb), ('1'); ('1'::json)») t(x) GROUP BY x;
