-- Cannot run in a transaction, so Flyway turns auto-commit on.
CREATE INDEX CONCURRENTLY parcel_label ON parcel (label);
