-- Part of format 2. Never edit this file once released; add 003_*.sql instead.
--
-- From here on, measurement.measured is as measured and import.reading is what the file stated.
-- Format 1 had converted both into the product's terms; those rows stay as they are.

CREATE TABLE meaning (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    import_id INTEGER NOT NULL REFERENCES import,
    reading TEXT NOT NULL,  -- JSON: the import's reading with what has been decided; the newest row counts
    corrections INTEGER NOT NULL,  -- how many of the import's rows so far contradict the one before
    notes TEXT NOT NULL  -- JSON: what was decided and why
) STRICT;
CREATE INDEX meaning_by_event ON meaning (event_id);
CREATE INDEX meaning_by_import ON meaning (import_id);

CREATE TABLE basis (
    id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event DEFERRABLE INITIALLY DEFERRED,
    run_id INTEGER NOT NULL REFERENCES run,
    terms TEXT NOT NULL  -- JSON: units, nominals and each import's conversion; a newer row only adds imports
) STRICT;
CREATE INDEX basis_by_event ON basis (event_id);
CREATE INDEX basis_by_run ON basis (run_id);

CREATE TRIGGER meaning_no_update BEFORE UPDATE ON meaning BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER meaning_no_delete BEFORE DELETE ON meaning BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER basis_no_update BEFORE UPDATE ON basis BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
CREATE TRIGGER basis_no_delete BEFORE DELETE ON basis BEGIN SELECT RAISE(ABORT, 'history is never changed'); END;
