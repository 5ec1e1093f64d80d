package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * The settings under which the server sends trees. They are on for one round trip, and then as the
 * application had them. In a transaction they are set with LOCAL, which its end or an error undoes.
 */
final class TreeSwitch {
  private static final String LEVEL = "client_min_messages";
  private static final String PRINT = "debug_print_parse";
  private static final String PRETTY = "debug_pretty_print";
  private static final String LOG = "log_min_messages";
  static final List<String> NAMES = List.of(LEVEL, PRINT, PRETTY, LOG);

  private static final List<String> LEVELS =
      List.of("debug", "log", "notice", "warning", "error", "info");

  /** The application's values. */
  private final Map<String, String> usual = new HashMap<>();

  private final Map<String, String> ours = new LinkedHashMap<>();

  /** Those that were just set to their default, which may not be what they had. */
  private final Set<String> reset = new HashSet<>();

  private final List<String> repairs = new ArrayList<>();
  private boolean local;

  /** The least level of notice that the application or one of its routines has asked for. */
  private int level;

  /** A routine that restores the level as it found it can make ours outlast the transaction. */
  private boolean copied;

  private String lastingLevel = "";

  boolean isOn() {
    return ours.containsKey(PRINT);
  }

  boolean isLocal() {
    return local && isOn();
  }

  /** An application that asks for trees itself gets them as it asked. */
  boolean isAvailable() {
    return "off".equals(usual.get(PRINT));
  }

  /** Returns the statements that turn trees on, and with {@code quiet} keep them out of the log. */
  List<String> turnOn(boolean inTransaction, boolean quiet) {
    local = inTransaction;
    level = rank(usual.getOrDefault(LEVEL, ""));
    Map<String, String> wanted = new LinkedHashMap<>();
    if (quiet && !"panic".equals(usual.get(LOG)) && !ours.containsKey(LOG)) {
      wanted.put(LOG, "fatal");
    }
    if (level >= rank("log")) {
      wanted.put(LEVEL, "log");
    }
    wanted.put(PRETTY, "off");
    wanted.put(PRINT, "on");
    wanted.remove(LOG, usual.get(LOG));
    ours.putAll(wanted);
    List<String> statements = new ArrayList<>(List.of("SHOW " + LEVEL));
    wanted.forEach((name, value) -> statements.add(set(name, value)));
    return statements;
  }

  /** Takes what those have shown. The server's configuration may have changed the level. */
  void turnedOn(List<String> shown) {
    usual.put(LEVEL, shown.get(0));
    level = rank(shown.get(0));
  }

  private String set(String name, String value) {
    return (local ? "SET LOCAL " : "SET ") + name + " = " + value;
  }

  /** Whether the server would have sent such a notice without us. */
  boolean wants(String severity) {
    return !ours.containsKey(LEVEL) || rank(severity) >= level || rank(severity) < rank("log");
  }

  private static int rank(String level) {
    int rank = LEVELS.indexOf(level.startsWith("debug") ? "debug" : level.toLowerCase(Locale.ROOT));
    return rank < 0 ? LEVELS.size() : rank;
  }

  /** Takes a statement of a routine. */
  void nested(Text text) {
    copied |= text.mindsTrees && text.changesSession;
    if (text.command instanceof Command.Setting set && set.name().equals(LEVEL)) {
      set.values().forEach(value -> level = Math.min(level, rank(value)));
    }
  }

  /** Called when the transaction has ended or failed. */
  void undone() {
    if (local) {
      ours.clear();
    }
  }

  /** Returns the statements that give settings the values which their defaults did not. */
  List<String> takeRepairs() {
    List<String> taken = List.copyOf(repairs);
    repairs.clear();
    return taken;
  }

  /** Takes whether the current role is known to be one that may set the level of the log. */
  boolean needsWork(boolean idle, boolean mayQuiet) {
    return !repairs.isEmpty()
        || ((local || idle) && (isOn() || (mayQuiet && ours.containsKey(LOG))));
  }

  /** Returns the statements that turn trees off, and that show what {@link #shown} takes. */
  List<String> turnOff(boolean idle, boolean mayQuiet) {
    List<String> statements = new ArrayList<>();
    reset.clear();
    for (String name : List.of(PRINT, PRETTY, LEVEL, LOG)) {
      if (name.equals(LEVEL)) {
        statements.add("SHOW " + LEVEL);
      }
      if ((local || idle) && (mayQuiet || !name.equals(LOG)) && ours.remove(name) != null) {
        statements.add(set(name, "DEFAULT"));
        reset.add(name);
      }
    }
    NAMES.forEach(name -> statements.add("SHOW " + name));
    return statements;
  }

  /** Returns whether the application has changed any. */
  boolean shown(List<String> values, boolean idle) {
    Map<String, String> before = Map.copyOf(usual);
    if (reset.contains(LEVEL) && !values.get(0).equals("log")) {
      // A routine has changed it.
      usual.put(LEVEL, values.get(0));
    } else if (idle && copied && values.get(1).equals("log")) {
      usual.put(LEVEL, lastingLevel);
      reset.add(LEVEL);
      local = false;
    }
    for (int i = 0; i < NAMES.size(); i++) {
      String name = NAMES.get(i);
      String value = values.get(i + 1);
      String wanted = usual.getOrDefault(name, value);
      if (reset.contains(name) && !value.equals(wanted)) {
        repairs.add(set(name, Identifiers.quoteLiteral(wanted)));
      } else if (!value.equals(ours.get(name))) {
        usual.put(name, value);
      }
    }
    copied &= !idle;
    lastingLevel = idle || lastingLevel.isEmpty() ? usual.getOrDefault(LEVEL, "") : lastingLevel;
    return !usual.equals(before);
  }
}
