CREATE TEMPORARY VIEW lists AS SELECT * FROM VALUES (1, array(3, 1, NULL, 3), array(1, NULL), 3, 2), (2, array(), array(4), 1, -1), (3, NULL, array(1), NULL, 1), (4, array(5, 4), NULL, 4, -4), (5, array(7), array(8, 7, 7), 0, NULL), (6, array(NULL), array(2), 2, 3) t(id, a, b, e, i)
CREATE TEMPORARY VIEW maps AS SELECT * FROM VALUES (1, map('a', 1, 'b', NULL), map('c', 3), 'b'), (2, map(), map('a', 2), 'a'), (3, NULL, map('z', 0), 'a'), (4, map('k', 9), NULL, NULL) t(id, m, n, k)
-- Making values, and taking them apart
SELECT array(), map(), struct(), array(1, 2.5, NULL), array(array(1), array(2L)), map(1, 'a', 2L, NULL), named_struct(concat('a', 'b'), 1)
SELECT struct(id, id + 1, e AS other, s.x, s['x'], a[0], CAST(id AS STRING)), struct(t.*) FROM (SELECT 1 AS id, 2 AS e, array(1) AS a, named_struct('x', 1) AS s) t
SELECT s.X, s['x'], ss.x, ss[1].x, m.a, m['a'], array(ss.x) FROM (SELECT named_struct('x', 1) AS s, array(named_struct('x', 1), NULL) AS ss, map('a', 1) AS m)
SELECT map(1, 2)[1L], map(1, 2)['1'], map(1, 2)[NULL], array(1)[0L], array(1)[NULL], NULL[0]
SELECT array(1)[1]
SELECT array(1)[-1]
SELECT array(1)['0']
SELECT 1[0]
SELECT named_struct('a', 1)[0]
SELECT named_struct('a', 1).b
SELECT named_struct('a', 1, 'A', 2).a
SELECT named_struct('a')
SELECT named_struct(1, 1)
SELECT named_struct(k, 1) FROM maps
SELECT array(1, array(1))
SELECT id, get(a, i), try_element_at(a, i), size(a), cardinality(a), array_size(a) FROM lists
SELECT element_at(array(1, 2), -2), element_at(array(1), 1Y), element_at(map(1, 'a'), 1L), element_at(map(1, 'a'), 2)
SELECT element_at(array(1), 2)
SELECT element_at(array(1), 1L)
SELECT try_element_at(array(1), 0)
SELECT element_at(map(1, 'a'), '1')
-- Changing shape
SELECT id, array_append(a, e), array_prepend(a, e), array_insert(a, i, e), array_compact(a), array_repeat(e, i), reverse(a) FROM lists
SELECT id, slice(a, i, 2), slice(a, 1, e), flatten(array(a, b)), arrays_zip(a, b, array(id)), arrays_zip() FROM lists
SELECT id, array_join(a, '-'), array_join(a, string(e)), array_join(a, '', '?'), array_join(a, ',', string(i)) FROM lists
SELECT array_append(array(1), 2L), array_prepend(array(), 'a'), array_insert(array(1), -3, 2D), slice(array(1, 2), 2147483647, 2147483647)
SELECT reverse('ab😀é'), reverse(''), reverse(120), reverse(x'010203'), reverse(x''), reverse(NULL), hex(reverse('a\r\n'))
SELECT array_append(array(1), 'a')
SELECT array_insert(array(1), 0, 1)
SELECT array_insert(array(1), 2147483647, 1)
SELECT array_repeat(1, 2147483647)
SELECT slice(array(1), 0, 1)
SELECT slice(array(1), 1, -1)
SELECT flatten(array(1))
SELECT array_join(array('a'), 1)
-- Searches, sets and sorting
SELECT id, array_contains(a, e), array_position(a, e), array_remove(a, e), array_min(a), array_max(a), arrays_overlap(a, b) FROM lists
SELECT id, array_distinct(a), array_union(a, b), array_intersect(a, b), array_except(a, b), sort_array(a), sort_array(a, false), array_sort(a) FROM lists
SELECT array_distinct(d), sort_array(d), array_max(d), array_position(d, double('NaN')), array_union(d, d) FROM (SELECT array(double('NaN'), -0D, 0D, double('NaN'), -1D) AS d)
SELECT sort_array(n), array_sort(n), array_min(n), array_max(n), array_distinct(n), array_contains(n, array(1, NULL)) FROM (SELECT array(array(1, 2), NULL, array(1, NULL), array(1), array(1, NULL)) AS n)
SELECT array_distinct(long), array_except(long, array(2, NULL)), array_intersect(long, reverse(long)) FROM (SELECT transform(sequence(1, 600), x -> nullif(x * x % 11, 4)) AS long)
SELECT sort_array(shuffle(sequence(1, 9))), shuffle(sequence(1, 50)) = sequence(1, 50) AS same
SELECT array_contains(array(1), 1.0), array_position(array(1), 1L), array_union(array(1), array(2L)), array_except(array(), array(1))
SELECT array_contains(array(1), NULL)
SELECT array_contains(array(1), '1')
SELECT array_union(array(1), array('1'))
SELECT sort_array(array(map(1, 1)))
SELECT array_distinct(array(map(1, 1)))
-- Sequences
SELECT id, sequence(id, i), sequence(0, id, nullif(e, 0)) FROM lists
SELECT sequence(1Y, 3Y), sequence(1, 1, 0), sequence(9223372036854775806, 9223372036854775807), sequence(3, 1L, -2Y)
SELECT sequence(DATE '2024-01-31', DATE '2024-05-01', INTERVAL 1 MONTH), sequence(DATE '2024-03-01', DATE '2024-02-27'), sequence(DATE '2024-01-01', DATE '2024-01-05', INTERVAL '1 12' DAY TO HOUR)
SELECT sequence(TIMESTAMP '2024-01-01', TIMESTAMP '2024-01-01 01:00', INTERVAL 25 MINUTES), sequence(TIMESTAMP_NTZ '2024-03-31', DATE '2024-01-01', make_interval(0, -1, 0, -1))
SELECT sequence(1.5, 2)
SELECT sequence(0, 9223372036854775807)
SELECT sequence(DATE '2024-01-01', DATE '2024-01-02', 1)
SELECT sequence(DATE '2024-01-01', DATE '2024-01-02', INTERVAL 1 HOUR)
-- Maps
SELECT id, m[k], element_at(m, k), map_contains_key(m, k), map_keys(m), map_values(m), map_entries(m), map_concat(m, n), size(m) FROM maps
SELECT map_from_arrays(array(1, 2), array('a', NULL)), map_from_entries(array(struct(1, 2))), map_from_entries(array(struct(1, 2), NULL)), map_concat(), map(-0D, 1)
SELECT s, str_to_map(s), str_to_map(s, '[,;]', d) FROM VALUES ('a:1,b,c:2:3', ':'), ('', '='), (NULL, ':'), ('a=1;b=', '='), ('a', NULL) t(s, d)
SELECT map(1, 'a', 1, 'b')
SELECT map(k, 1) FROM maps
SELECT map(map(1, 1), 1)
SELECT map(1)
SELECT map_from_arrays(array(1), array())
SELECT map_concat(map(1, 1), map(1, 2))
SELECT str_to_map('a:1,a:2')
-- Lambdas
SELECT id, transform(a, (x, n) -> x * n + e), filter(a, (x, n) -> n < i), exists(a, x -> x = e), forall(a, x -> x > 2), transform(a, 0) FROM lists
SELECT id, aggregate(a, 0, (sum, x) -> sum * 10 + coalesce(x, id)), reduce(b, array(id), (seen, x) -> array_append(seen, x), seen -> size(seen) + e) FROM lists
SELECT id, zip_with(a, b, (x, y) -> coalesce(x, y)), array_sort(a, (x, y) -> CASE WHEN x < y THEN 1 WHEN x > y THEN -1 ELSE 0 END) FROM lists
SELECT id, transform(a, id -> transform(b, x -> id + x)), transform(array(named_struct('f', e)), s -> s.f) FROM lists
SELECT transform(nested, inner -> aggregate(inner, 1, (product, x) -> product * x * size(inner))) FROM VALUES (array(array(2), array(3, 5, 7), array(1, 2))) t(nested)
SELECT id, map_filter(m, (key, v) -> v IS NULL), transform_keys(m, (key, v) -> upper(key)), transform_values(m, (key, v) -> key || k), map_zip_with(m, n, (key, x, y) -> coalesce(x, y)) FROM maps
SELECT map_zip_with(map(1, 'a'), map(1L, 'b', 2L, 'c'), (key, x, y) -> array(x, y))
SELECT transform(collect_list(id), x -> x + count(*)) FROM lists WHERE id = 2
SELECT transform(array(1), (a, b, c) -> a)
SELECT transform(array(1), (a, A) -> a)
SELECT transform(array(1), x -> (SELECT 1))
SELECT transform(1, x -> x)
SELECT abs(x -> x)
SELECT filter(array(1), x -> x)
SELECT aggregate(array(1L), 0, (sum, x) -> sum + x)
SELECT array_sort(array(1, 2), (x, y) -> 1L)
SELECT transform_keys(map(1, 1, 2, 2), (key, v) -> 0)
-- Generators
SELECT id, posexplode(a) FROM lists
SELECT id, explode_outer(m) FROM maps
SELECT id, posexplode_outer(m) FROM maps
SELECT id, inline_outer(arrays_zip(a, b)) FROM lists
SELECT inline(array(named_struct('x', 1), NULL))
SELECT id, stack(3, e, 'x', NULL, 'y', i) FROM lists WHERE id < 3
SELECT stack(3, 1)
SELECT stack(2, 1, 'a')
SELECT stack(0, 1)
SELECT explode(1)
SELECT explode()
SELECT explode(collection => array(1))
SELECT explode(list => array(1))
SELECT explode(array(1), collection => array(1))
SELECT explode(collection => array(1), 1)
SELECT abs(x => 1)
-- Settings
SET spark.sql.session.timeZone = America/New_York
SELECT sequence(TIMESTAMP '2024-03-09 02:30', TIMESTAMP '2024-03-11 02:30'), sequence(TIMESTAMP '2024-11-03 00:00', TIMESTAMP '2024-11-03 02:00', INTERVAL 1 HOUR), sequence(DATE '2024-03-09', DATE '2024-03-11')
SET spark.sql.mapKeyDedupPolicy = LAST_WIN
SELECT map(1, 'a', 2, 'b', 1, 'c'), map_concat(map(1, 1, 2, 2), map(1, NULL)), str_to_map('a:1,a:2'), transform_keys(map(1, 1, 2, 2), (key, v) -> 0)
SET spark.sql.ansi.enabled = false
SELECT id, a[i], element_at(a, i), size(a), cardinality(a), array_size(a), array(e, 'x') FROM lists
