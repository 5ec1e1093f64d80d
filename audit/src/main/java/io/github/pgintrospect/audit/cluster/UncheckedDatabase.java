package io.github.pgintrospect.audit.cluster;

/**
 * A database of which nothing is known, and which is therefore not clean.
 *
 * @param database its exact name
 * @param reason why it was not read, such as the server's refusal
 */
public record UncheckedDatabase(String database, String reason) {}
