-- The trades in the other formats that the everyday jobs read.
CREATE TABLE trades AS FROM 'trades.csv';
COPY trades TO 'trades.jsonl' (FORMAT json);
COPY trades TO 'trades.csv.gz';
COPY trades TO 'trades.parquet';
