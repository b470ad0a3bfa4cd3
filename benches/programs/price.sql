SELECT id, round(principal * rate * years, 2) AS price
FROM read_csv(getvariable('trades'))
