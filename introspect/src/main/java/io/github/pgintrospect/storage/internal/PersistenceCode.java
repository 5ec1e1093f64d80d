package io.github.pgintrospect.storage.internal;

import io.github.pgintrospect.storage.Persistence;

/** Reads {@code pg_class.relpersistence}. */
public final class PersistenceCode {
  private PersistenceCode() {}

  public static Persistence read(String code) {
    return switch (code) {
      case "u" -> Persistence.UNLOGGED;
      case "t" -> Persistence.TEMPORARY;
      default -> Persistence.PERMANENT;
    };
  }
}
