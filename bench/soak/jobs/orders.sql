CREATE TEMPORARY VIEW prices (item INT, price INT) USING csv OPTIONS (path 'prices.csv');
CREATE TEMPORARY VIEW orders (id BIGINT, item INT) USING csv OPTIONS (path 'orders', cleanSource 'delete');

CREATE STREAMING TABLE priced USING csv OPTIONS (path 'priced')
  AS SELECT id, price FROM STREAM orders JOIN prices USING (item);
