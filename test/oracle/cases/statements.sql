DROP DATABASE IF EXISTS ledger CASCADE
CREATE DATABASE ledger COMMENT 'accounts'
USE ledger
SHOW CURRENT NAMESPACE
SHOW DATABASES LIKE 'ledg*'
SHOW CATALOGS
SELECT current_database(), current_schema(), current_catalog(), current_path()
-- Temporary views that SQL defines follow the views under them.
CREATE TEMPORARY VIEW base AS SELECT 1 AS n
CREATE TEMPORARY VIEW doubled (twice COMMENT 'two times n') AS SELECT n * 2 FROM base
CREATE OR REPLACE TEMPORARY VIEW base AS SELECT 21 AS n
SELECT * FROM doubled
DESCRIBE doubled
DROP VIEW base
SELECT * FROM doubled
DROP TABLE doubled
CREATE OR REPLACE GLOBAL TEMPORARY VIEW ledger_rates AS VALUES (1.5)
SELECT * FROM global_temp.ledger_rates
SELECT * FROM ledger_rates
SHOW VIEWS IN global_temp LIKE 'ledger*'
DROP VIEW global_temp.ledger_rates
-- Tables.
CREATE TABLE entries (id INT COMMENT 'key', region STRING, code VARCHAR(3), amount DECIMAL(6, 2) DEFAULT 9.5) USING parquet PARTITIONED BY (region) TBLPROPERTIES (team = 'books')
SELECT * FROM entries
DESCRIBE entries
DESCRIBE entries code
SHOW COLUMNS IN entries
SHOW TBLPROPERTIES entries
SHOW TBLPROPERTIES entries ('colour')
INSERT INTO entries VALUES (1.9, 'abc   ', 1.005, 'north'), (2, NULL, DEFAULT, 'a/b')
INSERT INTO entries (region, id) VALUES (7, 3)
INSERT INTO entries BY NAME SELECT 12 AS code, 4 AS ID
INSERT INTO entries PARTITION (region = 'north') SELECT 5, 'x', 0
SELECT * FROM entries
SHOW PARTITIONS entries
INSERT OVERWRITE entries PARTITION (region = 'north') WITH fresh AS (SELECT 6, 'y', 1) SELECT * FROM fresh
SELECT ledger.entries.id, entries.region FROM ledger.entries
SELECT ledger.entries.id FROM entries
INSERT OVERWRITE TABLE entries VALUES (8, 'z', 2, 'south')
SELECT * FROM spark_catalog.ledger.entries
CREATE TABLE copied USING csv OPTIONS (header true, sep ';') AS SELECT id, 'a;b' AS note, DATE '2024-02-29' AS day FROM entries
CREATE TABLE IF NOT EXISTS copied AS SELECT 1 AS other
INSERT INTO copied SELECT id + 1, note, TIMESTAMP '2025-01-01 10:00:00' FROM copied
SELECT * FROM copied
CREATE TABLE nested (`a b` STRUCT<`x y`: BIGINT, z: ARRAY<DOUBLE>>, m MAP<STRING, INT>)
INSERT INTO nested SELECT struct(1, array(2)), map('k', 3Y)
SELECT * FROM nested
-- A permanent view keeps its database, and is not fooled by a later temporary view.
CREATE VIEW notes (k, text) AS SELECT id, note FROM copied
CREATE TEMPORARY VIEW copied AS SELECT id * 100 AS id FROM copied
SELECT * FROM copied
SHOW TABLES
SHOW VIEWS
SHOW TABLES LIKE 'N*|copied'
USE default
SELECT * FROM ledger.notes
TRUNCATE TABLE ledger.copied
SELECT count(*) FROM ledger.notes
DESCRIBE QUERY SELECT 1 AS a, array('b') AS b
DESCRIBE ledger.missing
SHOW TABLES IN ledger_missing
SHOW PARTITIONS ledger.copied
DROP DATABASE ledger CASCADE
SELECT * FROM ledger.entries
-- Settings.
SET TIME ZONE INTERVAL '-03:30' HOUR TO MINUTE
SELECT CAST(CAST(0 AS TIMESTAMP) AS STRING)
SET spark.sql.ansi.enabled = false
SELECT CAST('x' AS INT)
RESET spark.sql.ansi.enabled
SELECT CAST('x' AS INT)
