CREATE TEMPORARY VIEW texts AS SELECT * FROM VALUES ('aab abc 12'), (''), ('ab\n'), (' été É.\r\nb😀7'), (NULL) AS t(s)
SELECT s RLIKE '\\d+', regexp_replace(s, '\\d+', '<$0>'), split(s, '\\d+'), regexp_extract_all(s, '(\\d+)', 1), regexp_count(s, '\\d+'), regexp_instr(s, '\\d+') FROM texts
SELECT s RLIKE '\\s*', regexp_replace(s, '\\s*', '<$0>'), split(s, '\\s*'), regexp_extract_all(s, '(\\s*)', 1), regexp_count(s, '\\s*'), regexp_instr(s, '\\s*') FROM texts
SELECT s RLIKE '^\\s*', regexp_replace(s, '^\\s*', '<$0>'), split(s, '^\\s*'), regexp_extract_all(s, '(^\\s*)', 1), regexp_count(s, '^\\s*'), regexp_instr(s, '^\\s*') FROM texts
SELECT s RLIKE '[a-z]+$', regexp_replace(s, '[a-z]+$', '<$0>'), split(s, '[a-z]+$'), regexp_extract_all(s, '([a-z]+$)', 1), regexp_count(s, '[a-z]+$'), regexp_instr(s, '[a-z]+$') FROM texts
SELECT s RLIKE '\\bé\\w*', regexp_replace(s, '\\bé\\w*', '<$0>'), split(s, '\\bé\\w*'), regexp_extract_all(s, '(\\bé\\w*)', 1), regexp_count(s, '\\bé\\w*'), regexp_instr(s, '\\bé\\w*') FROM texts
SELECT s RLIKE '(?<=a)b|(?!b).', regexp_replace(s, '(?<=a)b|(?!b).', '<$0>'), split(s, '(?<=a)b|(?!b).'), regexp_extract_all(s, '((?<=a)b|(?!b).)', 1), regexp_count(s, '(?<=a)b|(?!b).'), regexp_instr(s, '(?<=a)b|(?!b).') FROM texts
SELECT s RLIKE '(\\w)\\1', regexp_replace(s, '(\\w)\\1', '<$0>'), split(s, '(\\w)\\1'), regexp_extract_all(s, '((\\w)\\2)', 1), regexp_count(s, '(\\w)\\1'), regexp_instr(s, '(\\w)\\1') FROM texts
SELECT s RLIKE 'a++a|b*+', regexp_replace(s, 'a++a|b*+', '<$0>'), split(s, 'a++a|b*+'), regexp_extract_all(s, '(a++a|b*+)', 1), regexp_count(s, 'a++a|b*+'), regexp_instr(s, 'a++a|b*+') FROM texts
SELECT s RLIKE '(?>a|ab)c', regexp_replace(s, '(?>a|ab)c', '<$0>'), split(s, '(?>a|ab)c'), regexp_extract_all(s, '((?>a|ab)c)', 1), regexp_count(s, '(?>a|ab)c'), regexp_instr(s, '(?>a|ab)c') FROM texts
SELECT s RLIKE '(?i)É|A', regexp_replace(s, '(?i)É|A', '<$0>'), split(s, '(?i)É|A'), regexp_extract_all(s, '((?i)É|A)', 1), regexp_count(s, '(?i)É|A'), regexp_instr(s, '(?i)É|A') FROM texts
SELECT s RLIKE '(?iu)É', regexp_replace(s, '(?iu)É', '<$0>'), split(s, '(?iu)É'), regexp_extract_all(s, '((?iu)É)', 1), regexp_count(s, '(?iu)É'), regexp_instr(s, '(?iu)É') FROM texts
SELECT s RLIKE '(?m)^.|.$', regexp_replace(s, '(?m)^.|.$', '<$0>'), split(s, '(?m)^.|.$'), regexp_extract_all(s, '((?m)^.|.$)', 1), regexp_count(s, '(?m)^.|.$'), regexp_instr(s, '(?m)^.|.$') FROM texts
SELECT s RLIKE '(?s)b.', regexp_replace(s, '(?s)b.', '<$0>'), split(s, '(?s)b.'), regexp_extract_all(s, '((?s)b.)', 1), regexp_count(s, '(?s)b.'), regexp_instr(s, '(?s)b.') FROM texts
SELECT s RLIKE '[a-z&&[^b]]', regexp_replace(s, '[a-z&&[^b]]', '<$0>'), split(s, '[a-z&&[^b]]'), regexp_extract_all(s, '([a-z&&[^b]])', 1), regexp_count(s, '[a-z&&[^b]]'), regexp_instr(s, '[a-z&&[^b]]') FROM texts
SELECT s RLIKE '[^\\p{Ll}\\d]', regexp_replace(s, '[^\\p{Ll}\\d]', '<$0>'), split(s, '[^\\p{Ll}\\d]'), regexp_extract_all(s, '([^\\p{Ll}\\d])', 1), regexp_count(s, '[^\\p{Ll}\\d]'), regexp_instr(s, '[^\\p{Ll}\\d]') FROM texts
SELECT s RLIKE '\\Q.\\E', regexp_replace(s, '\\Q.\\E', '<$0>'), split(s, '\\Q.\\E'), regexp_extract_all(s, '(\\Q.\\E)', 1), regexp_count(s, '\\Q.\\E'), regexp_instr(s, '\\Q.\\E') FROM texts
SELECT s RLIKE '(?x) a b # comment', regexp_replace(s, '(?x) a b # comment', '<$0>'), split(s, '(?x) a b # comment'), regexp_extract_all(s, '((?x) a b # comment\n)', 1), regexp_count(s, '(?x) a b # comment'), regexp_instr(s, '(?x) a b # comment') FROM texts
SELECT s RLIKE '(?:(a)|b)+', regexp_replace(s, '(?:(a)|b)+', '<$0>'), split(s, '(?:(a)|b)+'), regexp_extract_all(s, '((?:(a)|b)+)', 1), regexp_count(s, '(?:(a)|b)+'), regexp_instr(s, '(?:(a)|b)+') FROM texts
SELECT s RLIKE '(a*)+', regexp_replace(s, '(a*)+', '<$0>'), split(s, '(a*)+'), regexp_extract_all(s, '((a*)+)', 1), regexp_count(s, '(a*)+'), regexp_instr(s, '(a*)+') FROM texts
SELECT s RLIKE '\\R', regexp_replace(s, '\\R', '<$0>'), split(s, '\\R'), regexp_extract_all(s, '(\\R)', 1), regexp_count(s, '\\R'), regexp_instr(s, '\\R') FROM texts
SELECT s RLIKE '\\G\\w', regexp_replace(s, '\\G\\w', '<$0>'), split(s, '\\G\\w'), regexp_extract_all(s, '(\\G\\w)', 1), regexp_count(s, '\\G\\w'), regexp_instr(s, '\\G\\w') FROM texts
SELECT s RLIKE '\\p{IsLatin}{2}?', regexp_replace(s, '\\p{IsLatin}{2}?', '<$0>'), split(s, '\\p{IsLatin}{2}?'), regexp_extract_all(s, '(\\p{IsLatin}{2}?)', 1), regexp_count(s, '\\p{IsLatin}{2}?'), regexp_instr(s, '\\p{IsLatin}{2}?') FROM texts
SELECT split(s, ' '), split(s, ' ', 2), split(s, '\\.', 1), split(s, ''), split(s, '', 3), split(s, '[ b]', 3), split(s, ' ', length(s) - 8) FROM texts
SELECT regexp_extract(s, '(?:(a)|b)+'), regexp_extract(s, '(x)?(b)', 1), regexp_extract(s, '(a*)+b(?=.)', 1), regexp_substr(s, '\\d+'), regexp_substr(s, 'x*') FROM texts
SELECT regexp_replace(s, '(a)(b)', '$2$1\\$\\\\'), regexp_replace(s, '(?<first>a)', concat('$', '{first}$10')), regexp_replace(s, '^.', '_', 3), regexp_replace(s, 'b', s) FROM texts
SELECT s RLIKE p, regexp_replace(s, p, '-'), split(s, p), regexp_extract(s, p, 0) FROM texts, VALUES ('b'), ('\\W+'), (''), (NULL) AS t(p)
SELECT length(regexp_replace(repeat('ab', 50000), '(?=a)[ab]+?$', 'x'))
SELECT s RLIKE '[a' FROM texts
SELECT s RLIKE 'a**' FROM texts
SELECT s RLIKE '\\p{Nothing}' FROM texts
SELECT regexp_extract(s, '(a)', 2) FROM texts
SELECT regexp_replace(s, 'a', '$1') FROM texts
SELECT regexp_replace(s, 'a', 'b', 0) FROM texts
-- gap: grapheme clusters
SELECT s RLIKE '\\X' FROM texts
