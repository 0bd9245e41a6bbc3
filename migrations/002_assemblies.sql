-- Part of format 2. Never edit this file once released; add 003_*.sql instead.
--
-- Sets at the bench, and what becomes known of them once they are built.

CREATE TABLE labelling (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    rule TEXT NOT NULL  -- JSON: how the product's assemblies get their serials; the newest row counts
) STRICT;
CREATE INDEX labelling_by_event ON labelling (event_id);
CREATE INDEX labelling_by_product ON labelling (product_id);

CREATE TABLE label (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    set_id INTEGER NOT NULL REFERENCES run_set,
    serial TEXT CHECK (serial <> ''),  -- the assembly's own; the newest row of a set counts
    counter INTEGER  -- the running number that a pattern put into it
) STRICT;
CREATE INDEX label_by_event ON label (event_id);
CREATE INDEX label_by_set ON label (set_id);
CREATE INDEX label_by_serial ON label (serial COLLATE NOCASE);
CREATE INDEX label_by_counter ON label (product_id, counter);

-- One file of final test results.
CREATE TABLE final_test (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    source_id INTEGER NOT NULL REFERENCES source,
    name TEXT NOT NULL,
    reading TEXT NOT NULL,  -- JSON: the names, units and nominals of the values
    mapping TEXT NOT NULL,  -- JSON: the guesses that the user overrode
    notes TEXT NOT NULL  -- JSON: warnings and skipped rows
) STRICT;
CREATE INDEX final_test_by_event ON final_test (event_id);
CREATE INDEX final_test_by_product ON final_test (product_id);

CREATE TABLE final_result (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    final_test_id INTEGER NOT NULL REFERENCES final_test,
    set_id INTEGER NOT NULL REFERENCES run_set,
    line INTEGER NOT NULL,
    measured BLOB NOT NULL  -- little-endian 64-bit floats, in the order of the test's reading
) STRICT;
CREATE INDEX final_result_by_event ON final_result (event_id);
CREATE INDEX final_result_by_test ON final_result (final_test_id);
CREATE INDEX final_result_by_set ON final_result (set_id);

CREATE VIEW label_now AS
SELECT product_id, set_id, serial FROM label
WHERE serial IS NOT NULL AND id = (SELECT max(id) FROM label newer WHERE newer.set_id = label.set_id);

CREATE VIEW final_test_now AS
SELECT * FROM final_test WHERE NOT EXISTS (SELECT 1 FROM withdrawal WHERE final_test_id = final_test.id);

-- A result no longer counts once its set has been found not to be assembled.
CREATE VIEW final_result_now AS
SELECT r.* FROM final_result r JOIN final_test_now t ON t.id = r.final_test_id
WHERE NOT EXISTS (SELECT 1 FROM set_change WHERE set_id = r.set_id AND state = 'open' AND event_id > r.event_id);

CREATE TRIGGER labelling_no_update BEFORE UPDATE ON labelling BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER labelling_no_delete BEFORE DELETE ON labelling BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER label_no_update BEFORE UPDATE ON label BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER label_no_delete BEFORE DELETE ON label BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER final_test_no_update BEFORE UPDATE ON final_test BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER final_test_no_delete BEFORE DELETE ON final_test BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER final_result_no_update BEFORE UPDATE ON final_result BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER final_result_no_delete BEFORE DELETE ON final_result BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;

-- The three tables below are work in progress and not history. They change freely, and the log does not cover them.

-- The set that a station has in hand.
CREATE TABLE claim (
    run_id INTEGER NOT NULL,
    set_number INTEGER NOT NULL,
    station TEXT NOT NULL,
    operator TEXT NOT NULL,
    seen INTEGER NOT NULL,  -- when the station last gave a sign of life, in seconds since 1970
    scanned TEXT NOT NULL,  -- JSON: the ids of the lenses scanned so far
    PRIMARY KEY (run_id, set_number),
    UNIQUE (run_id, station)
) STRICT;

-- What else a station must know after a restart.
CREATE TABLE reminder (
    run_id INTEGER NOT NULL,
    station TEXT NOT NULL,
    pending TEXT NOT NULL,  -- JSON: the set that waits for its serial, and the scrap that can be undone
    PRIMARY KEY (run_id, station)
) STRICT;

-- No set of the run below this number is open, so a bench need not look through the built ones.
CREATE TABLE bookmark (
    run_id INTEGER PRIMARY KEY,
    set_number INTEGER NOT NULL
) STRICT;

CREATE TRIGGER reopened_set_moves_bookmark AFTER INSERT ON set_change WHEN NEW.state = 'open'
BEGIN
    DELETE FROM bookmark WHERE run_id = (SELECT run_id FROM run_set WHERE id = NEW.set_id);
END;
