package io.github.pgintrospect.type.internal;

/** Decodes type modifiers. */
public final class Modifiers {
  /** The length word that the modifiers of variable-length types count in. */
  private static final int HEADER = 4;

  private Modifiers() {}

  public static int numericPrecision(int typmod) {
    return (typmod - HEADER) >> 16;
  }

  /** The scale is a signed number of 11 bits. */
  public static int numericScale(int typmod) {
    return (((typmod - HEADER) & 0x7ff) ^ 0x400) - 0x400;
  }
}
