SELECT step / 1e5 AS shock, sum(principal / (1 + (rate + step / 1e5) * years)) AS value
FROM read_csv(getvariable('trades')), range(1000) AS shocks(step)
GROUP BY step
ORDER BY step
