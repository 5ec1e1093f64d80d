package io.github.pgintrospect.audit.drift;

/**
 * A difference other than a privilege or a finding.
 *
 * @param topic what it is about
 * @param subject the role or object, such as {@code table sales.orders}
 * @param description what happened to it, in plain words
 */
public record Change(Topic topic, String subject, String description) {
  /** What a change is about. */
  public enum Topic {
    /** A role's existence, attributes, memberships, expiry or stored settings. */
    ROLE,
    /** An object's owner. */
    OWNER,
    /** An object's existence, its row security, whose rights it runs with, or its definition. */
    OBJECT,
    /** What future objects will be granted. */
    DEFAULT_PRIVILEGES,
    /** A sequence's type, bounds, step or columns. */
    SEQUENCE,
    /** A sequence's position. This is the only topic that is not drift. */
    SEQUENCE_POSITION,
    /** An extension's existence or version, with the objects and grants that come with that. */
    EXTENSION
  }
}
