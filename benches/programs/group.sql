SELECT desk, count(*) AS trades, sum(principal) AS total, avg(rate) AS mean
FROM read_csv(getvariable('trades'))
GROUP BY desk
