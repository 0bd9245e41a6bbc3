-- Part of format 2. Never edit this file once released; add 003_*.sql instead.
--
-- A correction is a later row that takes back an earlier one. The views give what holds now.

CREATE TABLE product_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    retired INTEGER NOT NULL CHECK (retired IN (0, 1))
) STRICT;
CREATE INDEX product_change_by_event ON product_change (event_id);
CREATE INDEX product_change_by_product ON product_change (product_id);

CREATE TABLE position_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    position_id INTEGER NOT NULL REFERENCES position,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    retired INTEGER NOT NULL CHECK (retired IN (0, 1))
) STRICT;
CREATE INDEX position_change_by_event ON position_change (event_id);
CREATE INDEX position_change_by_position ON position_change (position_id);

-- Each row withdraws one thing.
CREATE TABLE withdrawal (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    import_id INTEGER UNIQUE REFERENCES import,
    measurement_id INTEGER UNIQUE REFERENCES measurement,  -- a later measurement of a lens that stays
    allocation_id INTEGER UNIQUE REFERENCES allocation,
    placement_id INTEGER UNIQUE REFERENCES placement,
    final_test_id INTEGER UNIQUE REFERENCES final_test,
    CHECK ((import_id IS NOT NULL) + (measurement_id IS NOT NULL) + (allocation_id IS NOT NULL)
           + (placement_id IS NOT NULL) + (final_test_id IS NOT NULL) = 1)
) STRICT;
CREATE INDEX withdrawal_by_event ON withdrawal (event_id);

CREATE VIEW product_now AS
SELECT product.id, coalesce(c.name, product.name) AS name, coalesce(c.name_key, product.name_key) AS name_key,
       coalesce(c.retired, 0) AS retired
FROM product LEFT JOIN product_change c ON c.id = (SELECT max(id) FROM product_change WHERE product_id = product.id);

CREATE VIEW position_now AS
SELECT position.id, product_id, coalesce(c.name, position.name) AS name,
       coalesce(c.name_key, position.name_key) AS name_key, coalesce(c.retired, 0) AS retired
FROM position LEFT JOIN position_change c ON c.id = (SELECT max(id) FROM position_change WHERE position_id = position.id);

CREATE VIEW import_now AS
SELECT * FROM import WHERE NOT EXISTS (SELECT 1 FROM withdrawal WHERE import_id = import.id);

CREATE VIEW placement_now AS
SELECT * FROM placement WHERE NOT EXISTS (SELECT 1 FROM withdrawal WHERE placement_id = placement.id);

DROP VIEW IF EXISTS lens_now;
CREATE VIEW lens_now AS
SELECT lens.id, lens.event_id, lens.position_id, lens.batch_id, lens.serial, coalesce(c.state, 'available') AS state,
       c.set_id,
       (SELECT max(id) FROM measurement WHERE lens_id = lens.id
        AND NOT EXISTS (SELECT 1 FROM withdrawal WHERE measurement_id = measurement.id)) AS measurement_id
FROM lens LEFT JOIN lens_change c ON c.id = (SELECT max(id) FROM lens_change WHERE lens_id = lens.id);

CREATE TRIGGER set_in_one_order BEFORE INSERT ON placement
BEGIN
    SELECT RAISE(ABORT, 'a set can be in only one order')
    FROM placement_now WHERE run_id = NEW.run_id AND set_number = NEW.set_number;
END;

CREATE TRIGGER product_change_no_update BEFORE UPDATE ON product_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_change_no_delete BEFORE DELETE ON product_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_change_no_update BEFORE UPDATE ON position_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_change_no_delete BEFORE DELETE ON position_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER withdrawal_no_update BEFORE UPDATE ON withdrawal BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER withdrawal_no_delete BEFORE DELETE ON withdrawal BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
