-- Every type is known by name, with or without values.
SELECT oid, typname, typlen, typbyval, typtype, typcategory, typispreferred, typdelim, typarray, typinput::text, typoutput::text, typreceive::text, typsend::text,
  typalign, typstorage, typcollation, format_type(oid, NULL), oid::regtype
  FROM pg_type WHERE typnamespace = 11 AND oid < 10000 AND typtype <> 'c' AND typelem NOT IN (SELECT oid FROM pg_type WHERE typtype = 'c')
  AND typcategory = '«A; B; D; G; I; N; P; R; S; T; U; V; X; Z»' ORDER BY oid;
SELECT '«trigger; event_trigger; internal; cstring; cstring[]; xml; pg_catalog.money; public.money; int4range[]; bit varying(3); anyenum; xid8»'::regtype::oid;
SELECT to_regprocedure('«array_in(cstring,oid,integer); int4in(cstring); int4out(int); textrecv(internal); numeric_in(cstring, oid, int4); range_out(anyrange); int4in(text)»');
SELECT rngtypid, rngsubtype, rngmultitypid FROM pg_range;

-- A relation is a type.
SELECT pg_typeof(«c; c.*; ARRAY[c]::city[] IS NULL; ROW(c.*); (c).name; NULL::city; NULL::classes.city; NULL::pg_class»)::text FROM city c LIMIT 1;
SELECT pg_typeof(t)::text FROM «pg_type t; (SELECT 1) t; information_schema.tables t» LIMIT 1;
SELECT (NULL::«city; public.city; nothing; city(3)»).«name; nothing; *»;
SELECT «ROW('a', 'b', 'c', 1); ROW('a', 2, NULL, '7'); ROW('a', 'b'); ROW('a', 'b', 'c', 'x'); ROW('a', 'b', 'c', now()); 1»::city::text;
SELECT ('«(a,b,c,1); (,"",,); ( a ,"b,""c",\(,2) ; (a,b,c); (a,b,c,1,2); (a,b,c,x); a; (a,b,c,1)x; ("a,b,c,1)»'::city).*;
SELECT «c::city::text; c::classes.city; c::text::city = c; to_json(c::text::city); c = '(a,b,c,1)'::city» FROM city c ORDER BY id;
SELECT (u).name FROM unnest(«'{"(a,b,c,1)",NULL}'::city[]; ARRAY[ROW('a', 'b', 'c', 1)]::city[]») u;
SELECT '«city; classes.city; pg_class»'::regtype::text;
