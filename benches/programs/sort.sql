SELECT id, principal
FROM read_csv(getvariable('trades'))
ORDER BY principal
