SELECT id, pg_encoding_to_char(id), pg_encoding_max_length(id), pg_char_to_encoding(pg_encoding_to_char(id)) FROM generate_series(-1, 42) id;
SELECT pg_char_to_encoding('«utf-8; Unicode; ISO-8859-15; windows-1252; Shift_JIS; koi8; nothing»');
SELECT convert_from('«\x4dfc6c6c6572; \x8085e9; \x81; \x4100»', '«LATIN1; latin2; LATIN9; WIN1252; WIN1251; KOI8R; ISO_8859_7; UTF8; nothing»');
SELECT convert_to('«Müller; €; Жук; 日本»', '«LATIN1; LATIN9; WIN1252; WIN866; KOI8U; SJIS; GB18030; UTF8; SQL_ASCII»');
SELECT convert_from(convert_to(s, e), e), convert_to(s, e), length(convert_to(s, e), e)
  FROM (VALUES ('日本語 ｶﾅ', 'EUC_JP'), ('表示', 'SJIS'), ('한국어', 'EUC_KR'), ('똠', 'UHC'), ('中文', 'EUC_CN'), ('繁體', 'GBK'), ('繁體', 'BIG5'), ('😀', 'GB18030')) t(s, e);
SELECT «convert_to('똠', 'EUC_KR'); convert_to('體', 'EUC_CN'); convert_from('\x95', 'SJIS'); convert('\xe9', 'LATIN1', 'UTF8')»;

-- From here on each byte of a letter like é is a letter of its own, and the answers are in the client's encoding.
SET client_encoding = «nothing; 'iso-8859-1'»;
SELECT pg_client_encoding(), length('é'), 'é' AS "é", name, ARRAY[name, NULL], ROW(1, name, ARRAY[name]), to_jsonb(name), convert_to(name, 'UTF8') FROM person WHERE ascii(name) = 201;
SELECT chr(8364);
SET NAMES 'WIN1252';
SELECT chr(8364), ''::text, NULL::text;
