-- Notations
SELECT name, g, ST_AsText(g), ST_AsBinary(g) FROM shapes
SELECT name, ST_AsGeoJSON(g), ST_GeomFromGeoJSON(ST_AsGeoJSON(g)), ST_GeomFromWKB(ST_AsBinary(g)) FROM shapes WHERE name NOT IN ('empty', 'null')
SELECT ST_GeomFromGeoJSON(ST_AsGeoJSON(g)) FROM shapes WHERE name = 'null'
SELECT ST_AsText(g), ST_AsBinary(g) FROM texts
SELECT ST_AsGeoJSON(g) FROM texts WHERE ST_AsText(g) NOT LIKE '%EMPTY'
SELECT ST_AsText(g), ST_X(g), ST_AsGeoJSON(g), ST_AsText(ST_GeomFromText('LINESTRING (0 0 1, 1 1 2)')) FROM (SELECT ST_GeomFromWKT('POINT Z (1 2 3)') AS g)
SELECT ST_GeomFromGeoJSON('{"type": "Feature", "properties": {"a": 1}, "geometry": {"type": "Point", "coordinates": [1, 2]}}')
SELECT ST_GeomFromWKB(X'00000000013FF00000000000004000000000000000'), ST_GeomFromWKB(X'0101000020E6100000000000000000F03F0000000000000040')
SELECT ST_Point(1, 2.5), ST_Point(NULL, 1), ST_Point('3', '4'), ST_X(ST_Point(1, 2)), ST_Y(ST_Point(1, 2)), ST_X(NULL)
-- Measures
SELECT name, ST_X(g), ST_Y(g), ST_Area(g), ST_Centroid(g), ST_IsValid(g) FROM shapes
SELECT ST_X(g), ST_Area(g), ST_Centroid(g) FROM texts
SELECT a.name, b.name, ST_Distance(a.g, b.g) FROM shapes a, shapes b WHERE a.name <= b.name
SELECT a.name, b.name, ST_DistanceSphere(a.g, b.g) FROM shapes a, shapes b WHERE a.name < b.name AND 'empty' NOT IN (a.name, b.name)
SELECT ST_DistanceSphere(ST_Point(-0.56, 51.3168), ST_Point(-3.1883, 55.9533)), ST_DistanceSphere(ST_Point(0, 0), ST_Point(180, 0)), ST_DistanceSphere(ST_Point(179.5, 10), ST_Point(-179.5, 10), 6378137.0), ST_DistanceSphere(ST_Point(5, 5), ST_Point(5, 5))
-- Predicates
SELECT a.name, b.name, ST_Contains(a.g, b.g), ST_Within(a.g, b.g), ST_Intersects(a.g, b.g) FROM shapes a, shapes b
SELECT name, concat_ws(' ', sort_array(collect_list(IF(ST_Contains(g, p), id, NULL)))), concat_ws(' ', sort_array(collect_list(IF(ST_Intersects(p, g), id, NULL)))) FROM shapes, grid GROUP BY name
SELECT name, ST_Intersects(c, g), ST_Contains(g, c), ST_Contains(c, g) FROM shapes, (SELECT ST_GeomFromWKT('GEOMETRYCOLLECTION (POINT (1 0.5), POLYGON ((2 2, 4 2, 4 4, 2 4, 2 2)))') AS c)
-- Joins
SELECT name, count(*), sum(id) FROM grid JOIN shapes ON ST_Within(p, g) GROUP BY name
SELECT name, count(*), sum(id) FROM shapes JOIN grid ON ST_Contains(g, p) GROUP BY name
SELECT name, count(*), sum(id) FROM shapes, grid WHERE ST_Intersects(g, p) AND id % 2 = 0 GROUP BY name
SELECT name, count(*), sum(id) FROM grid LEFT JOIN shapes ON ST_Intersects(p, g) AND length(name) < id % 9 GROUP BY name
SELECT name, count(*), sum(id) FROM shapes LEFT JOIN grid ON ST_Contains(g, p) GROUP BY name
SELECT name, count(*), sum(id) FROM shapes RIGHT JOIN grid ON ST_Contains(g, p) GROUP BY name
SELECT name, count(*), sum(id) FROM grid FULL JOIN shapes ON ST_Within(p, g) GROUP BY name
SELECT count(*), sum(id) FROM grid LEFT SEMI JOIN shapes ON ST_Within(p, g)
SELECT name FROM shapes LEFT ANTI JOIN grid ON ST_Within(p, g)
SELECT a.name, b.name FROM shapes a JOIN shapes b ON ST_Contains(a.g, b.g)
SELECT a.name, b.name FROM shapes a JOIN shapes b ON ST_Intersects(a.g, b.g) AND a.name < b.name
SELECT name, count(*), sum(id) FROM grid JOIN shapes ON ST_Distance(p, g) <= 0.5 WHERE name <> 'empty' GROUP BY name
SELECT count(*), sum(a.id * b.id) FROM grid a, grid b WHERE ST_Distance(a.p, b.p) < 1
-- New geometries
SELECT name, ST_Buffer(g, 1), ST_Buffer(g, -0.5), ST_Buffer(g, 0) FROM shapes
SELECT a.name, b.name, ST_Union(a.g, b.g) FROM shapes a, shapes b WHERE a.name < b.name AND a.name IN ('holed', 'far', 'line', 'empty', 'point')
SELECT ST_Union_Aggr(g), ST_Area(ST_Union_Aggr(g)) FROM shapes WHERE name IN ('square', 'holed', 'far', 'null')
SELECT id DIV 15, ST_Area(ST_Union_Aggr(ST_Buffer(p, 0.4))) FROM grid WHERE id < 40 GROUP BY 1
SELECT ST_Union_Aggr(g) FROM shapes WHERE name = 'null'
-- Broken geometries
SELECT ST_GeomFromWKT('POLYGON ((0 0, 1 0, 1 1, 0 1))')
SELECT ST_GeomFromWKT('LINESTRING (0 0)')
SELECT ST_GeomFromWKT('POINT (1 x)')
SELECT ST_GeomFromWKT('CIRCLE (1 2)')
SELECT ST_GeomFromGeoJSON('{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1]]]}')
SELECT ST_IsValid(g), ST_Area(g), ST_Contains(g, ST_Point(0.2, 1)) FROM (SELECT ST_GeomFromWKT('POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))') AS g)
SELECT ST_Union(ST_GeomFromWKT('POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))'), ST_GeomFromWKT('POLYGON ((0 0, 1 0, 1 3, 0 0))'))
