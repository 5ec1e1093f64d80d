package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.driver.internal.record.Request.Sent;
import io.github.pgintrospect.driver.internal.record.Run.Nested;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Takes the trees out of the server's notices, and gives each to its statement. */
final class Notices {
  /** The most that is kept of one tree, and of all in one round trip. */
  static final int MOST_BYTES = 8 << 20;

  /** Beyond so many, statements that differ only in their constants count as one. */
  private static final int MOST_NESTED = 500;

  private final SessionWatch session;
  private final TreeSwitch trees;
  private final Recorder recorder;
  private final Map<List<Object>, Nested> nested = new LinkedHashMap<>();
  private boolean treeExpected = true;
  private boolean treeLost;
  private int treeBytes;

  Notices(SessionWatch session, TreeSwitch trees, Recorder recorder) {
    this.session = session;
    this.trees = trees;
    this.recorder = recorder;
  }

  /** What the current statement has set off. */
  List<Nested> nested() {
    return nested.isEmpty() ? List.of() : List.copyOf(nested.values());
  }

  /** Whether all trees of the current statement were kept. */
  boolean isWhole() {
    return !treeLost;
  }

  /** The next tree without a context is that of the application's own statement. */
  void expectTree() {
    treeExpected = true;
  }

  void endStatement() {
    nested.clear();
    treeLost = false;
  }

  void endRoundTrip() {
    treeBytes = 0;
  }

  /** Takes a notice while trees are on. Returns whether pgjdbc is to get it. */
  boolean take(Request request, byte[] body, boolean whole) {
    if (!"parse tree:".equals(Message.field(body, 'M'))) {
      return trees.wants(Message.field(body, 'V'));
    }
    try {
      Sent statement = request.type == 'E' ? null : request.statements.peek();
      String context = whole ? Message.field(body, 'W') : "";
      boolean own = context.isEmpty() && treeExpected && statement != null;
      treeExpected &= !own;
      if (!whole || treeBytes > MOST_BYTES) {
        treeLost |= !own || !whole;
      } else if (own) {
        Objects.requireNonNull(statement).tree = Message.tree(body);
        treeBytes += body.length;
      } else {
        add(new Nested(Message.tree(body), Frame.parse(context), session.standing()));
      }
    } catch (RuntimeException | VirtualMachineError e) {
      treeLost = true;
      recorder.fault(e);
    }
    return false;
  }

  private void add(Nested inner) {
    boolean few = nested.size() < MOST_NESTED;
    Text text = Text.of(inner.text());
    Nested like = nested.putIfAbsent(inner.key(few), inner);
    if (like == null) {
      treeBytes += inner.tree().size();
      session.nested(text);
      trees.nested(text);
    } else if (!few) {
      treeLost |= text.shape.names() != Text.of(like.text()).shape.names();
    }
  }
}
