-- The tables of db-benchmark's joins. `small`, `medium` and `big` each have a unique key: id1, id2 and id3.
-- id4 to id6 are the same keys as text. A tenth of the keys on either side have no match.
CREATE MACRO draw(i, salt, choices) AS 1 + (hash(i * 16 + salt) >> 1)::BIGINT % choices;
CREATE MACRO amount(i, salt) AS draw(i, salt, 100000000) / 1e6;
CREATE MACRO shifted(key, keys) AS (key + keys // 10)::INTEGER;
CREATE MACRO shuffled(keys, salt) AS TABLE
    FROM range(1, keys + 1) AS numbers(i) ORDER BY hash(i * 16 + salt);
SET VARIABLE few = greatest(getvariable('rows') // 1000000, 10);
SET VARIABLE more = greatest(getvariable('rows') // 1000, 10);

CREATE TABLE x AS SELECT
    draw(i, 1, getvariable('few'))::INTEGER AS id1,
    draw(i, 2, getvariable('more'))::INTEGER AS id2,
    i::INTEGER AS id3,
    'id' || id1 AS id4, 'id' || id2 AS id5, 'id' || id3 AS id6, amount(i, 3) AS v1
FROM shuffled(getvariable('rows'), 4);

CREATE TABLE small AS SELECT
    shifted(i, getvariable('few')) AS id1,
    'id' || id1 AS id4, amount(i, 5) AS v2
FROM shuffled(getvariable('few'), 6);

CREATE TABLE medium AS SELECT
    shifted(draw(i, 7, getvariable('few')), getvariable('few')) AS id1,
    shifted(i, getvariable('more')) AS id2,
    'id' || id1 AS id4, 'id' || id2 AS id5, amount(i, 8) AS v2
FROM shuffled(getvariable('more'), 9);

CREATE TABLE big AS SELECT
    shifted(draw(i, 10, getvariable('few')), getvariable('few')) AS id1,
    shifted(draw(i, 11, getvariable('more')), getvariable('more')) AS id2,
    shifted(i, getvariable('rows')) AS id3,
    'id' || id1 AS id4, 'id' || id2 AS id5, 'id' || id3 AS id6, amount(i, 12) AS v2
FROM shuffled(getvariable('rows'), 13);

COPY x TO 'x.csv';
COPY x TO 'x.parquet';
COPY small TO 'small.csv';
COPY small TO 'small.parquet';
COPY medium TO 'medium.csv';
COPY medium TO 'medium.parquet';
COPY big TO 'big.csv';
COPY big TO 'big.parquet';
