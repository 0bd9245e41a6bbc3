-- Format 1. Never edit this file once released; add 002_*.sql instead.
--
-- Every table only grows. Each row belongs to the event that wrote it, and that event's hash covers the row.
-- A state is the newest row of a *_change table; the views at the end give the present ones.

CREATE TABLE event (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,       -- UTC, RFC 3339
    operator TEXT NOT NULL,
    action TEXT NOT NULL,
    summary TEXT NOT NULL,
    reason TEXT NOT NULL,
    run_id INTEGER,
    content TEXT NOT NULL,  -- JSON: for each table written to, the SHA-256 of the event's rows
    hash TEXT NOT NULL      -- SHA-256 of the previous hash and the columns above
) STRICT;
CREATE INDEX event_by_run ON event (run_id) WHERE run_id IS NOT NULL;

CREATE TABLE product (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL UNIQUE  -- the name without case or spacing
) STRICT;
CREATE INDEX product_by_event ON product (event_id);

CREATE TABLE product_version (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    number INTEGER NOT NULL,
    adopted INTEGER NOT NULL CHECK (adopted IN (0, 1)),  -- 0: used by single runs only
    definition TEXT NOT NULL,  -- a product file
    UNIQUE (product_id, number)
) STRICT;
CREATE INDEX product_version_by_event ON product_version (event_id);

CREATE TABLE position (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    product_id INTEGER NOT NULL REFERENCES product,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    UNIQUE (product_id, name_key)
) STRICT;
CREATE INDEX position_by_event ON position (event_id);

CREATE TABLE batch (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    position_id INTEGER NOT NULL REFERENCES position,
    name TEXT NOT NULL,
    UNIQUE (position_id, name)
) STRICT;
CREATE INDEX batch_by_event ON batch (event_id);

CREATE TABLE source (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    sha256 TEXT NOT NULL UNIQUE,
    bytes BLOB NOT NULL
) STRICT;
CREATE INDEX source_by_event ON source (event_id);

CREATE TABLE import (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    batch_id INTEGER NOT NULL REFERENCES batch,
    reading TEXT NOT NULL,  -- JSON: the names, units and nominals of the values
    mapping TEXT NOT NULL,  -- JSON: the guesses that the user overrode
    notes TEXT NOT NULL  -- JSON: conversions, warnings and skipped rows
) STRICT;
CREATE INDEX import_by_event ON import (event_id);
CREATE INDEX import_by_batch ON import (batch_id);

CREATE TABLE import_file (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    import_id INTEGER NOT NULL REFERENCES import,
    source_id INTEGER NOT NULL REFERENCES source,
    name TEXT NOT NULL
) STRICT;
CREATE INDEX import_file_by_event ON import_file (event_id);
CREATE INDEX import_file_by_source ON import_file (source_id);

CREATE TABLE lens (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    position_id INTEGER NOT NULL REFERENCES position,
    batch_id INTEGER NOT NULL REFERENCES batch,
    serial TEXT NOT NULL CHECK (serial <> ''),
    UNIQUE (serial, position_id)
) STRICT;
CREATE INDEX lens_by_event ON lens (event_id);
CREATE INDEX lens_by_batch ON lens (batch_id);

CREATE TABLE measurement (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    lens_id INTEGER NOT NULL REFERENCES lens,
    file_id INTEGER NOT NULL REFERENCES import_file,
    line INTEGER NOT NULL,
    measured BLOB NOT NULL,  -- little-endian 64-bit floats, in the order of the import's reading
    attributes TEXT NOT NULL,  -- JSON
    checksum INTEGER NOT NULL  -- lets verify name the lens whose values differ
) STRICT;
CREATE INDEX measurement_by_event ON measurement (event_id);
CREATE INDEX measurement_by_lens ON measurement (lens_id);

CREATE TABLE profile (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    name TEXT NOT NULL,
    mapping TEXT NOT NULL  -- JSON; the newest row of a name counts
) STRICT;
CREATE INDEX profile_by_event ON profile (event_id);

CREATE TABLE run (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    version_id INTEGER NOT NULL REFERENCES product_version,
    options TEXT NOT NULL,  -- JSON: objective, method, rules, seed, limits
    program TEXT NOT NULL,
    pool TEXT NOT NULL  -- JSON: each position's name and ranges of measurement ids
) STRICT;
CREATE INDEX run_by_event ON run (event_id);

CREATE TABLE run_batch (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    batch_id INTEGER NOT NULL REFERENCES batch,
    UNIQUE (batch_id, run_id)
) STRICT;
CREATE INDEX run_batch_by_event ON run_batch (event_id);

CREATE TABLE revision (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    number INTEGER NOT NULL,
    outcome TEXT NOT NULL,  -- JSON: value, bound, work done
    changes TEXT NOT NULL,  -- JSON: sentences
    UNIQUE (run_id, number)
) STRICT;
CREATE INDEX revision_by_event ON revision (event_id);

CREATE TABLE run_set (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    number INTEGER NOT NULL,
    revision INTEGER NOT NULL,  -- the one that brought it in
    score REAL NOT NULL,
    UNIQUE (run_id, number, revision)
) STRICT;
CREATE INDEX run_set_by_event ON run_set (event_id);

CREATE TABLE member (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    set_id INTEGER NOT NULL REFERENCES run_set,
    place INTEGER NOT NULL,  -- the position's place in the run's pool, from 0
    measurement_id INTEGER NOT NULL REFERENCES measurement,
    angle REAL NOT NULL,
    UNIQUE (set_id, place)
) STRICT;
CREATE INDEX member_by_event ON member (event_id);
CREATE INDEX member_by_measurement ON member (measurement_id);

CREATE TABLE run_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    state TEXT NOT NULL CHECK (state IN ('released', 'completed', 'cancelled'))
) STRICT;
CREATE INDEX run_change_by_event ON run_change (event_id);
CREATE INDEX run_change_by_run ON run_change (run_id);

CREATE TABLE set_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    set_id INTEGER NOT NULL REFERENCES run_set,
    state TEXT NOT NULL CHECK (state IN ('open', 'assembled', 'replaced', 'cancelled'))
) STRICT;
CREATE INDEX set_change_by_event ON set_change (event_id);
CREATE INDEX set_change_by_set ON set_change (set_id);

CREATE TABLE lens_change (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    lens_id INTEGER NOT NULL REFERENCES lens,
    state TEXT NOT NULL CHECK (state IN ('available', 'reserved', 'assembled', 'on hold', 'scrapped')),
    set_id INTEGER REFERENCES run_set,
    CHECK ((set_id IS NOT NULL) = (state IN ('reserved', 'assembled')))
) STRICT;
CREATE INDEX lens_change_by_event ON lens_change (event_id);
CREATE INDEX lens_change_by_lens ON lens_change (lens_id);

CREATE TABLE allocation (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    report TEXT NOT NULL  -- JSON: the orders, the result and its bounds
) STRICT;
CREATE INDEX allocation_by_event ON allocation (event_id);
CREATE INDEX allocation_by_run ON allocation (run_id);

CREATE TABLE placement (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    allocation_id INTEGER NOT NULL REFERENCES allocation,
    run_id INTEGER NOT NULL REFERENCES run,
    set_number INTEGER NOT NULL,
    order_name TEXT NOT NULL,
    UNIQUE (run_id, set_number)  -- no set goes to two orders
) STRICT;
CREATE INDEX placement_by_event ON placement (event_id);

CREATE VIEW lens_now AS
SELECT lens.id, lens.position_id, lens.batch_id, lens.serial, coalesce(c.state, 'available') AS state, c.set_id,
       (SELECT max(id) FROM measurement WHERE lens_id = lens.id) AS measurement_id
FROM lens LEFT JOIN lens_change c ON c.id = (SELECT max(id) FROM lens_change WHERE lens_id = lens.id);

CREATE VIEW set_now AS
SELECT id, run_id, number, revision, score,
       coalesce((SELECT state FROM set_change WHERE set_id = run_set.id ORDER BY id DESC LIMIT 1), 'open') AS state
FROM run_set;

CREATE VIEW run_now AS
SELECT run.*, coalesce((SELECT state FROM run_change WHERE run_id = run.id ORDER BY id DESC LIMIT 1), 'draft') AS state
FROM run;

CREATE TRIGGER lens_in_one_live_set BEFORE INSERT ON lens_change WHEN NEW.set_id IS NOT NULL
BEGIN
    SELECT RAISE(ABORT, 'a lens can be in only one live set')
    FROM lens_now WHERE id = NEW.lens_id AND state <> 'available' AND set_id IS NOT NEW.set_id;
END;

CREATE TRIGGER built_set_is_not_replaced BEFORE INSERT ON set_change WHEN NEW.state <> 'open'
BEGIN
    SELECT RAISE(ABORT, 'only an open set can be assembled, replaced or cancelled')
    FROM set_now WHERE id = NEW.set_id AND state <> 'open';
END;

CREATE TRIGGER event_no_update BEFORE UPDATE ON event BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER event_no_delete BEFORE DELETE ON event BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_no_update BEFORE UPDATE ON product BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_no_delete BEFORE DELETE ON product BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_version_no_update BEFORE UPDATE ON product_version BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER product_version_no_delete BEFORE DELETE ON product_version BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_no_update BEFORE UPDATE ON position BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER position_no_delete BEFORE DELETE ON position BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER batch_no_update BEFORE UPDATE ON batch BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER batch_no_delete BEFORE DELETE ON batch BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER source_no_update BEFORE UPDATE ON source BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER source_no_delete BEFORE DELETE ON source BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER import_no_update BEFORE UPDATE ON import BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER import_no_delete BEFORE DELETE ON import BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER import_file_no_update BEFORE UPDATE ON import_file BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER import_file_no_delete BEFORE DELETE ON import_file BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_no_update BEFORE UPDATE ON lens BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_no_delete BEFORE DELETE ON lens BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER measurement_no_update BEFORE UPDATE ON measurement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER measurement_no_delete BEFORE DELETE ON measurement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER profile_no_update BEFORE UPDATE ON profile BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER profile_no_delete BEFORE DELETE ON profile BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_no_update BEFORE UPDATE ON run BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_no_delete BEFORE DELETE ON run BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_batch_no_update BEFORE UPDATE ON run_batch BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_batch_no_delete BEFORE DELETE ON run_batch BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER revision_no_update BEFORE UPDATE ON revision BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER revision_no_delete BEFORE DELETE ON revision BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_set_no_update BEFORE UPDATE ON run_set BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_set_no_delete BEFORE DELETE ON run_set BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER member_no_update BEFORE UPDATE ON member BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER member_no_delete BEFORE DELETE ON member BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_change_no_update BEFORE UPDATE ON run_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER run_change_no_delete BEFORE DELETE ON run_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER set_change_no_update BEFORE UPDATE ON set_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER set_change_no_delete BEFORE DELETE ON set_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_change_no_update BEFORE UPDATE ON lens_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER lens_change_no_delete BEFORE DELETE ON lens_change BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER allocation_no_update BEFORE UPDATE ON allocation BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER allocation_no_delete BEFORE DELETE ON allocation BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER placement_no_update BEFORE UPDATE ON placement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER placement_no_delete BEFORE DELETE ON placement BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
