-- Joins each CSV file that arrives in ./updates to a table, and appends the result to ./output/holdings.
--   millrace daemon examples/jobs
-- Then copy files from examples/data/holdings/updates into examples/jobs/updates.
CREATE TEMPORARY VIEW stocks USING csv OPTIONS (path '../data/holdings/stocks.csv', header true, inferSchema true);
CREATE TEMPORARY VIEW updates (SYMBOL STRING, OWNERID INT, UPDATE INT) USING csv OPTIONS (path 'updates', header true);

CREATE STREAMING TABLE holdings
  USING csv OPTIONS (path 'output/holdings')
  AS SELECT * FROM stocks JOIN STREAM updates USING (SYMBOL, OWNERID);
