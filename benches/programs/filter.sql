SELECT *
FROM read_csv(getvariable('trades'))
WHERE principal > 500000 AND rate > 0.05
