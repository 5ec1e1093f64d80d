package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.driver.internal.record.Request.Sent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads from pgjdbc's requests which statements they carry, and keeps those that it prepares. */
final class Statements {
  private static final int NAMES = 256;
  private static final int LONGEST_TEXT =
      (int) Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 16);

  /** The rest of a portal's rows. */
  private static final Sent MORE_ROWS = new Sent(Text.of("FETCH"), List.of());

  private final Recorder recorder;
  private final Map<String, Sent> statements = new HashMap<>();

  /** pgjdbc executes a portal right after it binds it, and later only to fetch more rows. */
  private @Nullable Sent bound;

  Statements(Recorder recorder) {
    this.recorder = recorder;
  }

  /** How much of a request has to be seen. */
  static int wanted(char type) {
    return type == 'P' || type == 'Q' ? LONGEST_TEXT : type == 'B' || type == 'C' ? NAMES : 0;
  }

  void close(byte[] body) {
    statements.remove(new Message(body, 1).text());
  }

  List<Sent> carried(char type, byte[] body, boolean whole) {
    switch (type) {
      case 'P' -> {
        return List.of(parse(body, whole));
      }
      case 'B' -> {
        Message names = new Message(body, 0);
        names.skip();
        bound =
            statements.computeIfAbsent(names.text(), name -> new Sent(Text.TOO_LONG, List.of()));
        return List.of(bound);
      }
      case 'E' -> {
        Sent executed = Objects.requireNonNullElse(bound, MORE_ROWS);
        bound = null;
        return List.of(executed);
      }
      case 'Q' -> {
        return read(new Message(body, 0), whole).stream()
            .map(text -> new Sent(text, List.of()))
            .toList();
      }
      default -> {
        return List.of();
      }
    }
  }

  Sent parse(byte[] body, boolean whole) {
    Message message = new Message(body, 0);
    String name = message.text();
    Sent parsed = new Sent(Text.of(read(message, whole)), message.types());
    statements.put(name, parsed);
    return parsed;
  }

  private List<Text> read(Message message, boolean whole) {
    try {
      return whole
          ? Text.split(message.text(), recorder.escapesByBackslash())
          : List.of(Text.TOO_LONG);
    } catch (RuntimeException | VirtualMachineError e) {
      recorder.fault(e);
      return List.of(Text.TOO_LONG);
    }
  }
}
