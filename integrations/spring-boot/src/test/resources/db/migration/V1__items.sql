CREATE TABLE item (id bigint PRIMARY KEY, name text);
INSERT INTO item VALUES (1, 'migrated');
