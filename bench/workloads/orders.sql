CREATE TABLE customer(id INT PRIMARY KEY AUTO_INCREMENT, name VARCHAR(40) NOT NULL UNIQUE);
CREATE TABLE purchase(customer INT REFERENCES customer(id), total DECIMAL(8, 2) CHECK (total > 0), placed DATE);
CREATE INDEX by_date ON purchase(placed);
INSERT INTO customer(name) VALUES ('north'), ('south'), ('west');
INSERT INTO purchase SELECT MOD(x, 2) + 1, x * 1.25, DATEADD(DAY, x, DATE '2020-01-01') FROM SYSTEM_RANGE(1, 200);
CREATE VIEW totals AS SELECT name, COUNT(total) n, SUM(total) spent FROM customer LEFT JOIN purchase ON id = customer GROUP BY name;
UPDATE purchase SET total = total * 2 WHERE placed BETWEEN DATE '2020-02-01' AND DATE '2020-02-10';
DELETE FROM purchase WHERE total < (SELECT AVG(total) / 10 FROM purchase);
SELECT UPPER(name), n, COALESCE(spent, 0), RANK() OVER (ORDER BY n DESC) FROM totals WHERE name LIKE '%t%' ORDER BY 1;
DROP VIEW totals
