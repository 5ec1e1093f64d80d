package io.github.pgintrospect.type.internal;

import io.github.pgintrospect.type.DataType;
import io.github.pgintrospect.type.IntervalFields;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/** A decoded type modifier. */
public record Modifiers(
    OptionalInt length, OptionalInt precision, OptionalInt scale, Optional<IntervalFields> fields) {

  /** The length word that the modifiers of variable-length types count in. */
  private static final int HEADER = 4;

  private static final int ANY_PRECISION = 0xffff;
  static final int ALL_FIELDS = 0x7fff;

  private static final List<String> UNITS =
      List.of("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND");
  private static final List<Integer> UNIT_BITS = List.of(2, 1, 3, 10, 11, 12);

  private static final OptionalInt NONE = OptionalInt.empty();

  /** Decodes the modifier of a built-in type, by the type's name. Others keep theirs private. */
  static Modifiers of(String builtIn, int typmod) {
    return switch (typmod < 0 ? "" : builtIn) {
      case "varchar", "bpchar" ->
          new Modifiers(OptionalInt.of(typmod - HEADER), NONE, NONE, Optional.empty());
      case "bit", "varbit" -> new Modifiers(OptionalInt.of(typmod), NONE, NONE, Optional.empty());
      case "time", "timetz", "timestamp", "timestamptz" ->
          new Modifiers(NONE, OptionalInt.of(typmod), NONE, Optional.empty());
      case "numeric" ->
          new Modifiers(
              NONE,
              OptionalInt.of(numericPrecision(typmod)),
              OptionalInt.of(numericScale(typmod)),
              Optional.empty());
      case "interval" ->
          new Modifiers(
              NONE,
              (typmod & 0xffff) == ANY_PRECISION ? NONE : OptionalInt.of(typmod & 0xffff),
              NONE,
              Arrays.stream(IntervalFields.values())
                  .filter(fields -> mask(fields) == typmod >> 16)
                  .findFirst());
      default -> new Modifiers(NONE, NONE, NONE, Optional.empty());
    };
  }

  static Modifiers of(DataType type) {
    return new Modifiers(type.length(), type.precision(), type.scale(), type.intervalFields());
  }

  public static int numericPrecision(int typmod) {
    return (typmod - HEADER) >> 16;
  }

  /** The scale is a signed number of 11 bits. */
  public static int numericScale(int typmod) {
    return (((typmod - HEADER) & 0x7ff) ^ 0x400) - 0x400;
  }

  /** The server's mask has one bit for each unit from the first to the last. */
  static int mask(IntervalFields fields) {
    String[] ends = fields.name().split("_TO_", -1);
    int mask = 0;
    for (int i = UNITS.indexOf(ends[0]); i <= UNITS.indexOf(ends[ends.length - 1]); i++) {
      mask |= 1 << UNIT_BITS.get(i);
    }
    return mask;
  }
}
