-- Each ORDER BY leaves no ties between rows that differ, so the order is checked too.

-- name: W-star-brand
SELECT d_year, i_brand, sum(ss_paid) AS paid
FROM store_sale, calendar, item
WHERE ss_day = d_key AND ss_item = i_key AND d_month = 11 AND i_category = 'Electronics'
GROUP BY d_year, i_brand ORDER BY d_year, paid DESC, i_brand LIMIT 100;

-- name: W-star-six
SELECT i_class, p_channel, count(*), avg(ss_quantity), avg(ss_price), sum(ss_profit)
FROM store_sale JOIN calendar ON d_key = ss_day JOIN item ON i_key = ss_item JOIN customer ON c_key = ss_customer
    JOIN promotion ON p_key = ss_promotion JOIN store ON s_key = ss_store
WHERE d_year = 2023 AND c_segment IN ('family', 'student') AND NOT c_preferred AND p_channel <> 'tv' AND s_area > 2000
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-snowflake-iri
SELECT ci_state, m_country, count(*), sum(ws_paid), avg(ws_distance), sum(i_weight * ws_quantity)
FROM web_sale JOIN customer c ON c.id = ws_customer JOIN city ON city.id = c_city
    JOIN item i ON i.id = ws_item JOIN maker m ON m.id = i_maker
WHERE ws_placed >= TIMESTAMP '2022-07-01' AND ws_placed < TIMESTAMP '2024-01-01' AND NOT ws_gift
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-away-from-home
SELECT c_last, c_first, home.ci_name, bought_in, ss_ticket, paid
FROM (SELECT ss_ticket, ss_customer, ci_name AS bought_in, sum(ss_paid) AS paid
      FROM store_sale, calendar, store, city
      WHERE ss_day = d_key AND ss_store = s_key AND s_city = city.id AND d_weekday IN ('Saturday', 'Sunday')
      GROUP BY 1, 2, 3) tickets, customer, city home
WHERE ss_customer = c_key AND c_city = home.id AND home.ci_name <> bought_in
ORDER BY paid DESC, ss_ticket, 1, 2, 3, 4 LIMIT 100;

-- name: W-returns-outer
SELECT i_category, count(*), count(sr_ticket), sum(ss_paid - coalesce(sr_amount, 0)) AS kept,
    sum(CASE WHEN sr_day - ss_day <= 30 THEN 1 ELSE 0 END) AS soon, sum(CASE WHEN sr_day - ss_day > 90 THEN 1 ELSE 0 END) AS late
FROM store_sale LEFT JOIN store_return ON sr_ticket = ss_ticket AND sr_item = ss_item JOIN item ON i_key = ss_item
GROUP BY 1 ORDER BY 1;

-- name: W-three-facts
SELECT i_brand, count(*), sum(ss_quantity), sum(sr_quantity), sum(ws_quantity)
FROM store_sale JOIN store_return ON sr_ticket = ss_ticket AND sr_item = ss_item
    JOIN customer c ON c_key = sr_customer JOIN item i ON i_key = sr_item JOIN calendar ON d_key = sr_day
    JOIN web_sale ON ws_customer = c.id AND ws_item = i.id
WHERE ws_placed > d_date
GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 50;

-- name: W-full-join
WITH in_store AS (
    SELECT c.id, d_month AS m FROM store_sale JOIN customer c ON c_key = ss_customer JOIN calendar ON d_key = ss_day
    WHERE d_year = 2022 GROUP BY 1, 2
), online AS (
    SELECT ws_customer AS id, extract(month FROM ws_placed)::bigint AS m FROM web_sale
    WHERE extract(year FROM ws_placed) = 2022 AND ws_customer IS NOT NULL GROUP BY 1, 2
)
SELECT coalesce(s.m, o.m), count(*) FILTER (WHERE o.id IS NULL), count(*) FILTER (WHERE s.id IS NULL),
    count(*) FILTER (WHERE s.id = o.id)
FROM in_store s FULL JOIN online o ON s.id = o.id AND s.m = o.m
GROUP BY 1 ORDER BY 1;

-- name: W-basket
SELECT a.ss_item, b.ss_item, count(*) AS together
FROM store_sale a JOIN store_sale b ON a.ss_ticket = b.ss_ticket AND a.ss_item < b.ss_item
WHERE a.ss_day <= 365
GROUP BY 1, 2 HAVING count(*) > 1 ORDER BY together DESC, 1, 2 LIMIT 20;

-- name: W-rank
SELECT * FROM (
    SELECT i_category, i_name, sum(ss_paid) AS paid, rank() OVER (PARTITION BY i_category ORDER BY sum(ss_paid) DESC) AS place
    FROM store_sale JOIN item ON i_key = ss_item GROUP BY i_category, i_name
) ranked WHERE place <= 5 ORDER BY i_category, place, i_name;

-- name: W-share
SELECT i_category, i_class, sum(ws_paid), sum(ws_paid) * 100 / sum(sum(ws_paid)) OVER (PARTITION BY i_category)
FROM web_sale JOIN item ON item.id = ws_item
WHERE i_category IN ('Books', 'Home', 'Sports') AND ws_shipped BETWEEN DATE '2023-02-01' AND DATE '2023-02-01' + 90
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-running-sum
SELECT ss_store, min(ss_day), count(*), max(so_far)
FROM (SELECT ss_store, ss_day, sum(ss_paid) OVER (PARTITION BY ss_store ORDER BY ss_ticket) AS so_far FROM store_sale) t
WHERE so_far > 20000 GROUP BY 1 ORDER BY 1;

-- name: W-moving-frame
WITH daily AS (SELECT ss_store, d_date, sum(ss_paid) AS paid FROM store_sale JOIN calendar ON d_key = ss_day GROUP BY 1, 2)
SELECT * FROM (
    SELECT ss_store, d_date, paid, avg(paid) OVER week, max(paid) OVER month AS peak,
        count(*) OVER (PARTITION BY ss_store ORDER BY d_date RANGE BETWEEN INTERVAL '14 days' PRECEDING AND CURRENT ROW)
    FROM daily
    WINDOW week AS (PARTITION BY ss_store ORDER BY d_date ROWS 6 PRECEDING),
        month AS (PARTITION BY ss_store ORDER BY d_date ROWS BETWEEN 15 PRECEDING AND 15 FOLLOWING)
) t WHERE paid = peak ORDER BY paid DESC, ss_store, d_date LIMIT 100;

-- name: W-lag
SELECT ws_device, count(*), count(gap), avg(gap), max(gap), count(*) FILTER (WHERE previous <> ws_device)
FROM (SELECT ws_device, ws_placed::date - lag(ws_placed::date) OVER visits AS gap, lag(ws_device) OVER visits AS previous
      FROM (SELECT DISTINCT ws_customer, ws_order, ws_placed, ws_device FROM web_sale WHERE ws_customer IS NOT NULL) orders
      WINDOW visits AS (PARTITION BY ws_customer ORDER BY ws_placed, ws_order, ws_device)) t
GROUP BY 1 ORDER BY 1;

-- name: W-deciles
SELECT decile, count(*), min(paid), max(paid), sum(paid), percentile_cont(0.5) WITHIN GROUP (ORDER BY lines)
FROM (SELECT sum(ss_paid) AS paid, count(*) AS lines, ntile(10) OVER (ORDER BY sum(ss_paid), ss_customer) AS decile
      FROM store_sale WHERE ss_customer IS NOT NULL GROUP BY ss_customer) t
GROUP BY 1 ORDER BY 1;

-- name: W-latest
SELECT i_color, count(*), sum(ws_paid)
FROM (SELECT ws_item, ws_paid, row_number() OVER (PARTITION BY ws_customer ORDER BY ws_placed DESC, ws_paid, ws_item) AS n
      FROM web_sale) t JOIN item ON item.id = ws_item
WHERE n = 1 GROUP BY 1 ORDER BY 1;

-- name: W-rollup
SELECT i_category, i_class, grouping(i_category) + grouping(i_class) AS level, sum(ss_profit) / sum(ss_paid),
    rank() OVER (PARTITION BY grouping(i_category) + grouping(i_class), CASE WHEN grouping(i_class) = 0 THEN i_category END
        ORDER BY sum(ss_profit) DESC) AS place
FROM store_sale JOIN item ON i_key = ss_item JOIN calendar ON d_key = ss_day
WHERE d_year IN (2021, 2022)
GROUP BY ROLLUP (i_category, i_class) ORDER BY level DESC, i_category, i_class;

-- name: W-cube
SELECT ws_device, ws_gift, c_segment, grouping(ws_device, ws_gift, c_segment) AS level, count(*), sum(ws_paid), max(ws_distance)
FROM web_sale LEFT JOIN customer ON customer.id = ws_customer
GROUP BY CUBE (ws_device, ws_gift, c_segment) ORDER BY level, 1, 2, 3;

-- name: W-grouping-sets
SELECT d_year, d_quarter, ci_state, count(DISTINCT ss_customer), sum(ss_quantity * ss_price)
FROM store_sale JOIN calendar ON d_key = ss_day JOIN store ON s_key = ss_store JOIN city ON city.id = s_city
GROUP BY GROUPING SETS ((d_year, d_quarter), (d_year, ci_state), (ci_state), ()) ORDER BY 1, 2, 3;

-- name: W-cte-growth
WITH yearly AS (
    SELECT c_key, c_last, d_year, sum(ss_paid) AS paid
    FROM customer JOIN store_sale ON ss_customer = c_key JOIN calendar ON d_key = ss_day GROUP BY 1, 2, 3
)
SELECT later.c_key, later.c_last, earlier.paid, later.paid
FROM yearly earlier, yearly later
WHERE earlier.c_key = later.c_key AND earlier.d_year = 2022 AND later.d_year = 2023 AND later.paid > 2 * earlier.paid
ORDER BY later.paid - earlier.paid DESC, 1 LIMIT 100;

-- name: W-cte-outliers
WITH returned AS (
    SELECT sr_customer, sr_reason, sum(sr_amount) AS amount FROM store_return JOIN calendar ON d_key = sr_day
    WHERE d_year >= 2023 GROUP BY 1, 2
)
SELECT c_key, c_email, sr_reason, amount
FROM returned r JOIN customer ON c_key = sr_customer
WHERE amount > (SELECT avg(amount) * 1.2 FROM returned peers WHERE peers.sr_reason = r.sr_reason) AND c_preferred
ORDER BY c_key, sr_reason LIMIT 100;

-- name: W-union-all
SELECT channel, i_category, count(*), sum(amount)
FROM (SELECT 'store' AS channel, i_category, ss_paid AS amount, d_date AS sold
      FROM store_sale, item, calendar WHERE ss_item = i_key AND ss_day = d_key
      UNION ALL
      SELECT 'return', i_category, -sr_amount, d_date FROM store_return, item, calendar WHERE sr_item = i_key AND sr_day = d_key
      UNION ALL
      SELECT 'web', i_category, ws_paid, ws_shipped FROM web_sale, item WHERE ws_item = item.id) sales
WHERE sold BETWEEN DATE '2023-10-01' AND DATE '2024-03-31'
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-intersect
SELECT count(*), min(c_last) FROM (
    SELECT c_last, c_first, d_year FROM store_sale JOIN customer ON c_key = ss_customer JOIN calendar ON d_key = ss_day
    INTERSECT
    SELECT c_last, c_first, extract(year FROM ws_placed)::bigint FROM web_sale JOIN customer ON customer.id = ws_customer
) both_channels ORDER BY 1;

-- name: W-except
SELECT ss_item FROM store_sale WHERE ss_day > 1095
UNION SELECT i_key FROM item WHERE i_price > 250
EXCEPT SELECT sr_item FROM store_return WHERE sr_reason = 'damaged'
EXCEPT SELECT i_key FROM web_sale JOIN item ON item.id = ws_item WHERE ws_gift
ORDER BY 1 LIMIT 200;

-- name: W-exists
SELECT c_segment, c_preferred, count(*), avg(c_income), min(c_birth)
FROM customer c
WHERE EXISTS (SELECT 1 FROM store_sale, calendar WHERE ss_customer = c_key AND ss_day = d_key AND d_year = 2024 AND d_quarter < 3)
    AND (EXISTS (SELECT 1 FROM web_sale WHERE ws_customer = c.id AND ws_device = 'tablet')
        OR NOT EXISTS (SELECT 1 FROM store_return WHERE sr_customer = c_key))
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-split-orders
SELECT count(DISTINCT ws_order), sum(ws_paid)
FROM web_sale w
WHERE ws_shipped BETWEEN DATE '2022-03-01' AND DATE '2022-08-31'
    AND EXISTS (SELECT 1 FROM web_sale other WHERE other.ws_order = w.ws_order AND other.ws_shipped <> w.ws_shipped)
    AND ws_order NOT IN (SELECT ws_order FROM web_sale WHERE ws_gift)
ORDER BY 1;

-- name: W-correlated
SELECT i_brand, count(*), sum(ws_paid)
FROM web_sale w JOIN item ON item.id = w.ws_item
WHERE i_color = 'red' AND ws_quantity > (SELECT 1.37 * avg(ws_quantity) FROM web_sale x WHERE x.ws_item = item.id)
GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT 25;

-- name: W-scalars
SELECT s_key, s_name, (SELECT count(*) FROM store_sale WHERE ss_store = s_key AND ss_profit < 0),
    CASE WHEN (SELECT count(*) FROM store_sale WHERE ss_quantity BETWEEN 1 AND 5) > s_area * 50
        THEN (SELECT max(ss_paid) FROM store_sale WHERE ss_store = s_key)
        ELSE (SELECT min(ss_profit) FROM store_sale WHERE ss_quantity > 15) END
FROM store ORDER BY 1;

-- name: W-or-across
SELECT count(*), avg(ss_quantity), sum(ss_paid)
FROM store_sale, customer, city, calendar
WHERE ss_day = d_key AND d_year = 2022 AND (
    (c_key = ss_customer AND city.id = c_city AND c_segment = 'student' AND ci_state IN ('CA', 'OR', 'WA') AND ss_price BETWEEN 5 AND 50)
    OR (c_key = ss_customer AND city.id = c_city AND c_segment = 'senior' AND ci_state IN ('FL', 'TX') AND ss_profit > 20)
    OR (c_key = ss_customer AND city.id = c_city AND c_income > 150000 AND ci_population < 30000 AND ss_quantity >= 10))
ORDER BY 1;

-- name: W-or-dimensions
SELECT ws_device, count(*), sum(ws_paid)
FROM web_sale JOIN item ON item.id = ws_item JOIN customer ON customer.id = ws_customer
WHERE i_color = 'pink' OR c_birth IS NULL OR (ws_distance > 2500 AND i_weight > 20)
GROUP BY 1 ORDER BY 1;

-- name: W-range-band
SELECT b_low, b_high, count(*), sum(ss_paid)
FROM store_sale JOIN customer ON c_key = ss_customer JOIN income_band ON c_income BETWEEN b_low AND b_high
GROUP BY 1, 2 ORDER BY 1;

-- name: W-range-period
SELECT p_key, p_cost, count(*), sum(ws_paid)
FROM promotion JOIN web_sale ON ws_shipped >= p_start AND ws_shipped < p_end
WHERE p_channel IN ('web', 'tv')
GROUP BY 1, 2 ORDER BY 4 DESC, 1 LIMIT 20;

-- name: W-distinct-counts
SELECT date_trunc('month', ws_placed), count(DISTINCT ws_customer), count(DISTINCT ws_item), count(DISTINCT ws_order),
    stddev_samp(ws_distance), bool_or(ws_gift)
FROM web_sale GROUP BY 1 ORDER BY 1;

-- name: W-case-pivot
SELECT s_name, s_key,
    sum(CASE WHEN d_weekday = 'Monday' THEN ss_paid END), sum(CASE WHEN d_weekday = 'Friday' THEN ss_paid END),
    sum(CASE WHEN d_weekday IN ('Saturday', 'Sunday') OR d_holiday THEN ss_paid ELSE 0 END),
    avg(CASE WHEN ss_quantity > 1 THEN 100 / (ss_quantity - 1) END),
    count(CASE WHEN ss_profit < 0 THEN 'loss' WHEN ss_profit IS NULL THEN 'unknown' END)
FROM store_sale JOIN calendar ON d_key = ss_day JOIN store ON s_key = ss_store
GROUP BY 1, 2 ORDER BY 1, 2;

-- name: W-strings
SELECT lower(split_part(c_email, '@', 2)) AS domain, upper(substring(c_last, 1, 2)) || '-' || length(c_first) AS code,
    count(*), max(replace(i_name, ' no. ', '#'))
FROM web_sale JOIN customer ON customer.id = ws_customer JOIN item ON item.id = ws_item
WHERE i_name LIKE '%or%a %' AND c_email NOT LIKE '%@work.%' AND position('x' IN c_first) = 0
GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 50;

-- name: W-top-n
SELECT ss_ticket, d_date, i_name, c_last, ss_quantity, ss_profit
FROM store_sale JOIN calendar ON d_key = ss_day JOIN item ON i_key = ss_item LEFT JOIN customer ON c_key = ss_customer
ORDER BY ss_profit DESC NULLS LAST, ss_ticket, i_name, ss_quantity LIMIT 100;
