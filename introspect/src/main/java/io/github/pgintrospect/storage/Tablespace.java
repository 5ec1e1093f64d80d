package io.github.pgintrospect.storage;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A tablespace.
 *
 * @param oid the tablespace's OID
 * @param name its exact name
 * @param owner the owning role
 * @param location its directory on the server; none for the two built-in tablespaces
 * @param options its options, such as {@code random_page_cost}
 */
public record Tablespace(
    long oid, String name, String owner, Optional<String> location, Map<String, String> options) {

  /** Copies the map. */
  public Tablespace {
    options = Collections.unmodifiableMap(new LinkedHashMap<>(options));
  }
}
