package io.github.pgintrospect.type;

import io.github.pgintrospect.name.QualifiedName;
import java.util.Optional;

/**
 * A collation.
 *
 * @param oid the collation's OID
 * @param name the collation's name
 * @param provider {@code default}, {@code libc}, {@code icu} or {@code builtin}; for a provider
 *     from a newer server, its letter in the catalog
 * @param deterministic whether only identical strings are equal
 * @param locale the locale that sets the order; none for the database's default collation
 * @param encoding the one encoding that it works with, unless it works with all
 */
public record Collation(
    long oid,
    QualifiedName name,
    String provider,
    boolean deterministic,
    Optional<String> locale,
    Optional<String> encoding) {}
