-- The table of db-benchmark's groupings: keys with 100 values or with one for each 100 rows, and three numbers.
CREATE MACRO draw(i, salt, choices) AS 1 + (hash(i * 16 + salt) >> 1)::BIGINT % choices;
SET VARIABLE many = greatest(getvariable('rows') // 100, 1);

CREATE TABLE x AS SELECT
    printf('id%03d', draw(i, 1, 100)) AS id1,
    printf('id%03d', draw(i, 2, 100)) AS id2,
    printf('id%010d', draw(i, 3, getvariable('many'))) AS id3,
    draw(i, 4, 100)::INTEGER AS id4,
    draw(i, 5, 100)::INTEGER AS id5,
    draw(i, 6, getvariable('many'))::INTEGER AS id6,
    draw(i, 7, 5)::INTEGER AS v1,
    draw(i, 8, 15)::INTEGER AS v2,
    draw(i, 9, 100000000) / 1e6 AS v3
FROM range(getvariable('rows')) AS numbers(i);

COPY x TO 'x.csv';
COPY x TO 'x.parquet';
