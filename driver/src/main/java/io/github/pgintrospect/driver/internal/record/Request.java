package io.github.pgintrospect.driver.internal.record;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A message to the server that awaits its reply. */
final class Request {
  /** A statement as the application sent it. A prepared one runs many times. */
  static final class Sent {
    final Text text;
    final List<Integer> types;
    @Nullable Tree tree;

    Sent(Text text, List<Integer> types) {
      this.text = text;
      this.types = types;
    }
  }

  final char type;

  /** Where it starts among the bytes that have been held back. */
  final int offset;

  /** Those that have yet to end. A simple query may have several. */
  final Deque<Sent> statements;

  /** Takes what a request of our own has shown, if that succeeds. Null for one of pgjdbc. */
  final @Nullable Consumer<List<String>> answer;

  final List<String> shown = new ArrayList<>(0);
  boolean failed;

  Request(char type, int offset, List<Sent> statements) {
    this.type = type;
    this.offset = offset;
    this.statements = new ArrayDeque<>(statements);
    answer = null;
  }

  Request(Consumer<List<String>> answer) {
    type = 'Q';
    offset = 0;
    statements = new ArrayDeque<>(0);
    this.answer = answer;
  }
}
