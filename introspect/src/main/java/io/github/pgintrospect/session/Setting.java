package io.github.pgintrospect.session;

import java.util.List;
import java.util.Optional;

/**
 * A configuration parameter: a row of {@code pg_settings}, in the server's own words.
 *
 * @param name its name
 * @param value this session's value, as a number of units where it has a unit
 * @param unit such as {@code kB} or {@code ms}
 * @param type {@code bool}, {@code enum}, {@code integer}, {@code real} or {@code string}
 * @param category its group in the server's manual
 * @param description what it does, in one line
 * @param context who may change it and when, such as {@code user} or {@code postmaster}
 * @param source where the value came from, such as {@code default} or {@code session}
 * @param minValue the least value of a number
 * @param maxValue the greatest value of a number
 * @param choices the values of an enum
 * @param bootValue the value that applies if nothing sets it
 * @param resetValue the value that RESET gives in this session
 * @param pendingRestart whether a changed configuration file waits for a restart
 */
public record Setting(
    String name,
    String value,
    Optional<String> unit,
    String type,
    String category,
    Optional<String> description,
    String context,
    String source,
    Optional<String> minValue,
    Optional<String> maxValue,
    List<String> choices,
    Optional<String> bootValue,
    Optional<String> resetValue,
    boolean pendingRestart) {
  /** Copies the list. */
  public Setting {
    choices = List.copyOf(choices);
  }

  /** Leaves the values out, since one such as {@code primary_conninfo} can hold a password. */
  @Override
  public String toString() {
    return "Setting[name=" + name + ", source=" + source + "]";
  }
}
