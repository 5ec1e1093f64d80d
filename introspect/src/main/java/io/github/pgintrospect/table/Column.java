package io.github.pgintrospect.table;

import java.util.Optional;

/**
 * A column. {@code types().get(typeOid, typmod)} decodes its type.
 *
 * @param name the column's exact name
 * @param number its number in the catalog, from 1, with gaps where columns were dropped
 * @param type its type, as {@code format_type} writes it
 * @param typeOid the OID of its type
 * @param typmod its type modifier, or -1 for none
 * @param nullable false if it or its domain is declared NOT NULL, as in {@code information_schema}
 * @param generation how the server makes its values
 * @param expression its own default, or for a generated column its expression, as SQL
 * @param collation its collation as SQL text, unless it has none or the database's default
 * @param comment its comment
 */
public record Column(
    String name,
    int number,
    String type,
    long typeOid,
    int typmod,
    boolean nullable,
    Generation generation,
    Optional<String> expression,
    Optional<String> collation,
    Optional<String> comment) {}
