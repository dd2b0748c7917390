-- For DuckDB. Every value is a hash of its row, its column and the seed, so threads change nothing.
CREATE TEMPORARY MACRO uniform(n, salt) AS (hash(hash((seed()::BIGINT << 40) + n * 128 + salt)) % 1000003)::DOUBLE / 1000003;
CREATE TEMPORARY MACRO pick(n, salt, size) AS 1 + floor(uniform(n, salt) * size)::BIGINT;
-- Low numbers are the most frequent. Keys are then scattered, so that the popular ones are no range.
CREATE TEMPORARY MACRO skewed(n, salt, size) AS 1 + floor(pow(uniform(n, salt), 2.5) * size)::BIGINT;
CREATE TEMPORARY MACRO popular(n, salt, size) AS 1 + skewed(n, salt, size) * 7919 % size;
CREATE TEMPORARY MACRO one_of(n, salt, choices) AS choices[skewed(n, salt, len(choices))];
CREATE TEMPORARY MACRO missing(n, salt, share, value) AS CASE WHEN uniform(n, salt + 64) >= share THEN value END;
CREATE TEMPORARY MACRO money(cents) AS (cents::BIGINT * 0.01)::DECIMAL(12, 2);
CREATE TEMPORARY MACRO iri(class, n) AS 'http://example.org/warehouse/' || class || '/' || n;
CREATE TEMPORARY MACRO word(n, salt) AS
    ['ka', 'lo', 'mi', 'nor', 'pa', 'qui', 'ra', 'sen', 'tu', 'vel', 'wo', 'zy'][pick(n, salt, 12)] ||
    ['b', 'd', 'g', 'l', 'm', 'n', 'r', 's', 't', 'x'][pick(n, salt + 1, 10)] ||
    ['a', 'en', 'ia', 'ix', 'o', 'on', 'um', 'y'][pick(n, salt + 2, 8)];
CREATE TEMPORARY MACRO proper(n, salt) AS upper(word(n, salt)[1]) || word(n, salt)[2:];
CREATE TEMPORARY MACRO scaled(size) AS ceil(size * scale())::BIGINT;
CREATE TEMPORARY MACRO items() AS scaled(18000);
CREATE TEMPORARY MACRO customers() AS scaled(50000);
CREATE TEMPORARY MACRO categories() AS ['Grocery', 'Home', 'Electronics', 'Clothing', 'Books', 'Sports', 'Toys', 'Music', 'Garden', 'Jewelry'];

CREATE TABLE calendar AS
SELECT n AS d_key, d AS d_date, year(d) AS d_year, quarter(d) AS d_quarter, month(d) AS d_month, (n + 2) / 7 AS d_week,
    dayname(d) AS d_weekday, uniform(n, 0) < 0.03 AS d_holiday
FROM (SELECT n, DATE '2020-12-31' + n::INTEGER AS d FROM generate_series(1, 1826) t(n));

CREATE TABLE city AS
SELECT iri('city', n) AS id, proper(n, 1) || ' ' || n AS ci_name,
    one_of(n, 4, ['CA', 'TX', 'NY', 'FL', 'IL', 'OH', 'GA', 'WA', 'CO', 'OR', 'NM', 'VT']) AS ci_state,
    2000 + 4000000 / n AS ci_population
FROM generate_series(1, 400) t(n);

CREATE TABLE maker AS
SELECT iri('maker', n) AS id, proper(n, 5) || ' ' || one_of(n, 8, ['Inc.', 'Ltd.', 'GmbH', '& Sons']) AS m_name,
    missing(n, 9, 0.05, one_of(n, 9, ['US', 'CN', 'DE', 'JP', 'MX', 'IT', 'SE'])) AS m_country
FROM generate_series(1, 300) t(n);

CREATE TABLE income_band AS
SELECT n AS b_key, (n - 1) * 10000 AS b_low, n * 10000 - 1 AS b_high FROM generate_series(1, 20) t(n);

CREATE TABLE store AS
SELECT n AS s_key, proper(n, 10) || ' Market' AS s_name, iri('city', skewed(n, 13, 400)) AS s_city, 500 + pick(n, 14, 9000) AS s_area
FROM generate_series(1, 40) t(n);

CREATE TABLE promotion AS
SELECT n AS p_key, one_of(n, 15, ['mail', 'tv', 'radio', 'web', 'press']) AS p_channel, categories()[pick(n, 16, 10)] AS p_category,
    DATE '2021-01-01' + pick(n, 17, 1440)::INTEGER AS p_start, p_start + pick(n, 18, 21)::INTEGER AS p_end,
    money(pick(n, 19, 5000000)) AS p_cost
FROM generate_series(1, 200) t(n);

CREATE TABLE item AS
SELECT iri('item', n) AS id, n AS i_key, proper(n, 20) || ' ' || word(n, 23) || ' no. ' || n AS i_name,
    missing(n, 26, 0.01, one_of(n, 26, categories())) AS i_category,
    coalesce(lower(i_category), 'other') || '-' || pick(n, 27, 8) AS i_class,
    'Brand #' || skewed(n, 28, 250) AS i_brand,
    missing(n, 29, 0.2, one_of(n, 29, ['black', 'white', 'red', 'blue', 'green', 'grey', 'beige', 'pink'])) AS i_color,
    money(99 + skewed(n, 30, 30000)) AS i_price, missing(n, 31, 0.1, round(uniform(n, 31) * 25, 3)) AS i_weight,
    iri('maker', popular(n, 32, 300)) AS i_maker
FROM generate_series(1, items()) t(n);

CREATE TABLE customer AS
SELECT iri('customer', n) AS id, n AS c_key, proper(n, 33) AS c_first, proper(n, 36) AS c_last,
    missing(n, 39, 0.1, lower(c_first) || '.' || c_last || n || '@' ||
        one_of(n, 39, ['mail.example', 'post.example', 'Inbox.example', 'uni.example', 'work.example'])) AS c_email,
    missing(n, 40, 0.04, DATE '1940-01-01' + pick(n, 40, 23000)::INTEGER) AS c_birth,
    missing(n, 41, 0.08, 8000 + skewed(n, 41, 190000)) AS c_income,
    one_of(n, 42, ['consumer', 'family', 'student', 'business', 'senior']) AS c_segment,
    uniform(n, 43) < 0.3 AS c_preferred, missing(n, 44, 0.02, iri('city', skewed(n, 44, 400))) AS c_city
FROM generate_series(1, customers()) t(n);

-- Store sales join by integer keys. A ticket has five lines, and tickets come in the order of time.
CREATE TABLE store_sale AS
SELECT ticket AS ss_ticket, 1 + ticket * 1460 / scaled(120000) AS ss_day, i_key AS ss_item,
    missing(ticket, 46, 0.06, popular(ticket, 46, customers())) AS ss_customer,
    missing(ticket, 47, 0.01, skewed(ticket, 47, 40)) AS ss_store, missing(n, 48, 0.7, pick(n, 48, 200)) AS ss_promotion,
    skewed(n, 49, 20) AS ss_quantity, money(i_price * (70 + pick(n, 50, 30))) AS ss_price,
    (ss_price * ss_quantity)::DECIMAL(12, 2) AS ss_paid,
    missing(n, 51, 0.02, money(ss_paid * (pick(n, 51, 60) - 20))) AS ss_profit
FROM (SELECT n, (n + 4) / 5 AS ticket FROM generate_series(1, scaled(600000)) t(n)) JOIN item ON i_key = popular(n, 45, items())
ORDER BY n;

CREATE TABLE store_return AS
SELECT ss_ticket AS sr_ticket, ss_item AS sr_item, ss_customer AS sr_customer, ss_day + skewed(rowid, 53, 120) AS sr_day,
    pick(rowid, 54, ss_quantity) AS sr_quantity, (sr_quantity * ss_price)::DECIMAL(12, 2) AS sr_amount,
    missing(rowid, 55, 0.15, one_of(rowid, 55, ['did not fit', 'damaged', 'changed mind', 'wrong item', 'found cheaper'])) AS sr_reason
FROM store_sale WHERE uniform(rowid, 52) < 0.1
ORDER BY rowid;

-- Web sales join by IRI. An order has three lines, and orders come in no order of time.
CREATE TABLE web_sale AS
SELECT purchase AS ws_order, item.id AS ws_item, missing(purchase, 57, 0.03, iri('customer', popular(purchase, 57, customers()))) AS ws_customer,
    TIMESTAMP '2021-01-01' + to_days(pick(purchase, 58, 1460)::INTEGER) + to_seconds(pick(purchase, 0, 86399)) AS ws_placed,
    missing(n, 59, 0.05, ws_placed::DATE + skewed(n, 59, 40)::INTEGER) AS ws_shipped,
    skewed(n, 60, 10) AS ws_quantity, (i_price * ws_quantity)::DECIMAL(12, 2) AS ws_paid,
    missing(n, 61, 0.05, round(pow(uniform(n, 61), 2) * 3000, 1)) AS ws_distance, uniform(n, 62) < 0.1 AS ws_gift,
    one_of(purchase, 63, ['phone', 'desktop', 'tablet', 'tv']) AS ws_device
FROM (SELECT n, (n + 2) / 3 AS purchase FROM generate_series(1, scaled(300000)) t(n)) JOIN item ON i_key = popular(n, 56, items())
ORDER BY n;
