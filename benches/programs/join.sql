SELECT region, sum(principal * fee) AS fees
FROM read_csv(getvariable('trades')) JOIN read_csv('accounts.csv') USING (account)
GROUP BY region
