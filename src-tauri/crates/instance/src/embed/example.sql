WITH draws AS (
    SELECT n, POWER(n / 12000, 0.88) * 729 AS day, RAND(1) AS place, RAND(2) AS way, RAND(3) AS size,
        1 + FLOOR(RAND(4) * 6) AS item
    FROM numbers
),
orders AS (
    SELECT n, item,
        -- Bunches the orders up in summer.
        DATE_ADD(DATE('2030-01-01'), INTERVAL FLOOR(day + 17 * SIN(day / 365 * 2 * PI())) DAY) AS ordered_on,
        CASE WHEN place < 0.34 THEN 'West' WHEN place < 0.6 THEN 'North' WHEN place < 0.82 THEN 'East'
            ELSE 'South' END AS region,
        CASE WHEN way < 0.55 THEN 'Online' WHEN way < 0.9 THEN 'Store' ELSE 'Wholesale' END AS channel,
        LONG(1 + FLOOR(size * size * IF(way < 0.9, 3, 9))) AS quantity,
        CASE item WHEN 1 THEN 249 WHEN 2 THEN 39.5 WHEN 3 THEN 189 WHEN 4 THEN 64.9 WHEN 5 THEN 84 ELSE 47.9 END AS price,
        IF(way < 0.9, 1, 0.85) AS share_paid
    FROM draws
)
SELECT 10000 + n AS `Order`, ordered_on AS `Ordered on`, region AS `Region`, channel AS `Channel`,
    CASE WHEN item <= 2 THEN 'Shelter' WHEN item <= 4 THEN 'Sleep' WHEN item = 5 THEN 'Kitchen' ELSE 'Light' END
        AS `Category`,
    CASE item WHEN 1 THEN 'Trail tent' WHEN 2 THEN 'Tarp' WHEN 3 THEN 'Down sleeping bag' WHEN 4 THEN 'Sleeping mat'
        WHEN 5 THEN 'Camp stove' ELSE 'Head torch' END AS `Product`,
    quantity AS `Quantity`,
    ROUND(quantity * price * share_paid, 2) AS `Revenue`,
    ROUND(quantity * price * (0.66 - 0.04 * item), 2) AS `Cost`
FROM orders
