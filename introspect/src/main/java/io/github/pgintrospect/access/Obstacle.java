package io.github.pgintrospect.access;

/**
 * Something other than a missing privilege that stops a statement.
 *
 * @param kind the sort of obstacle
 * @param object where it is; the database for a setting
 * @param reason what is wrong, in plain words
 */
public record Obstacle(Kind kind, ObjectId object, String reason) {
  /** A sort of obstacle. Later releases may add to these. */
  public enum Kind {
    /** Row security lets no row through. The statement then fails, or finds nothing. */
    NO_ROWS,
    /** Policies or views refer to each other without end. */
    RECURSION,
    /** The object does not take this command, as a view that cannot be written. */
    UNSUPPORTED,
    /** A materialized view was never filled. */
    UNPOPULATED,
    /** The role has no user mapping for a foreign server. */
    NO_USER_MAPPING,
    /** A published table has no replica identity. */
    NO_REPLICA_IDENTITY,
    /** A setting of the login or the session forbids it, or the server is a standby. */
    SETTING,
    /** It takes a superuser, or a predefined role such as {@code pg_read_server_files}. */
    RESERVED,
    /** The server refused it when it ran: inside a routine, or for the values of a row. */
    REFUSED
  }
}
