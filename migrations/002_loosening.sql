-- Part of format 2. Never edit this file once released; add 003_*.sql instead.
--
-- Six tables of format 1 have constraints that rule out corrections. SQLite cannot drop a constraint, so each table is
-- made anew with the same columns and rows, which keeps every hash valid. Foreign keys are off meanwhile.

-- A name is free again after a rename.
CREATE TEMP TABLE kept AS SELECT id, event_id, name, name_key FROM product;
DROP TABLE product;
CREATE TABLE product (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    name TEXT NOT NULL,  -- the first name; product_now has the present one
    name_key TEXT NOT NULL  -- the name without case or spacing
) STRICT;
INSERT INTO product SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX product_by_event ON product (event_id);

CREATE TEMP TABLE kept AS SELECT id, event_id, product_id, name, name_key FROM position;
DROP TABLE position;
CREATE TABLE position (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    name TEXT NOT NULL,  -- the first name; position_now has the present one
    name_key TEXT NOT NULL
) STRICT;
INSERT INTO position SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX position_by_event ON position (event_id);
CREATE INDEX position_by_product ON position (product_id);

-- A serial is free again after its lens is withdrawn.
CREATE TEMP TABLE kept AS SELECT id, event_id, position_id, batch_id, serial FROM lens;
DROP TABLE lens;
CREATE TABLE lens (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    position_id INTEGER NOT NULL REFERENCES position,
    batch_id INTEGER NOT NULL REFERENCES batch,
    serial TEXT NOT NULL CHECK (serial <> '')
) STRICT;
INSERT INTO lens SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX lens_by_event ON lens (event_id);
CREATE INDEX lens_by_batch ON lens (batch_id);
-- Without case, so that a scan made under Caps Lock can be looked up too.
CREATE INDEX lens_by_serial ON lens (serial COLLATE NOCASE, position_id);

-- A lens can be withdrawn.
CREATE TEMP TABLE kept AS SELECT id, event_id, lens_id, state, set_id FROM lens_change;
DROP TABLE lens_change;
CREATE TABLE lens_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    lens_id INTEGER NOT NULL REFERENCES lens,
    state TEXT NOT NULL CHECK (state IN ('available', 'reserved', 'assembled', 'on hold', 'scrapped', 'withdrawn')),
    set_id INTEGER REFERENCES run_set,
    CHECK ((set_id IS NOT NULL) = (state IN ('reserved', 'assembled')))
) STRICT;
INSERT INTO lens_change SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX lens_change_by_event ON lens_change (event_id);
CREATE INDEX lens_change_by_lens ON lens_change (lens_id);

-- A set can be taken apart.
CREATE TEMP TABLE kept AS SELECT id, event_id, set_id, state FROM set_change;
DROP TABLE set_change;
CREATE TABLE set_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    set_id INTEGER NOT NULL REFERENCES run_set,
    state TEXT NOT NULL CHECK (state IN ('open', 'assembled', 'replaced', 'cancelled', 'taken apart'))
) STRICT;
INSERT INTO set_change SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX set_change_by_event ON set_change (event_id);
CREATE INDEX set_change_by_set ON set_change (set_id);

-- A set that has left an order can go to another.
CREATE TEMP TABLE kept AS SELECT id, event_id, allocation_id, run_id, set_number, order_name FROM placement;
DROP TABLE placement;
CREATE TABLE placement (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    allocation_id INTEGER NOT NULL REFERENCES allocation,
    run_id INTEGER NOT NULL REFERENCES run,
    set_number INTEGER NOT NULL,
    order_name TEXT NOT NULL
) STRICT;
INSERT INTO placement SELECT * FROM temp.kept;
DROP TABLE temp.kept;
CREATE INDEX placement_by_event ON placement (event_id);
CREATE INDEX placement_by_set ON placement (run_id, set_number);

CREATE TRIGGER serial_once_in_a_position BEFORE INSERT ON lens
BEGIN
    SELECT RAISE(ABORT, 'a position can have a serial only once') FROM lens_now
    WHERE serial = NEW.serial COLLATE NOCASE AND position_id = NEW.position_id AND serial = NEW.serial
          AND state <> 'withdrawn';
END;

CREATE TRIGGER lens_in_one_live_set BEFORE INSERT ON lens_change WHEN NEW.set_id IS NOT NULL
BEGIN
    SELECT RAISE(ABORT, 'a lens can be in only one live set')
    FROM lens_now WHERE id = NEW.lens_id AND state <> 'available' AND set_id IS NOT NEW.set_id;
END;

CREATE TRIGGER built_set_is_not_replaced BEFORE INSERT ON set_change WHEN NEW.state NOT IN ('open', 'taken apart')
BEGIN
    SELECT RAISE(ABORT, 'only an open set can be assembled, replaced or cancelled')
    FROM set_now WHERE id = NEW.set_id AND state <> 'open';
END;

CREATE TRIGGER only_a_built_set_is_taken_apart BEFORE INSERT ON set_change WHEN NEW.state = 'taken apart'
BEGIN
    SELECT RAISE(ABORT, 'only an assembled set can be taken apart')
    FROM set_now WHERE id = NEW.set_id AND state <> 'assembled';
END;

CREATE TRIGGER product_no_update BEFORE UPDATE ON product BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_no_delete BEFORE DELETE ON product BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_no_update BEFORE UPDATE ON position BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_no_delete BEFORE DELETE ON position BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_no_update BEFORE UPDATE ON lens BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_no_delete BEFORE DELETE ON lens BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_change_no_update BEFORE UPDATE ON lens_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_change_no_delete BEFORE DELETE ON lens_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER set_change_no_update BEFORE UPDATE ON set_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER set_change_no_delete BEFORE DELETE ON set_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER placement_no_update BEFORE UPDATE ON placement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER placement_no_delete BEFORE DELETE ON placement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
