package io.github.pgintrospect.driver.internal.record;

import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;

/** The listeners of this JVM. Every connection asks for them, so loading this is cheap. */
public final class Listeners {
  private static final List<Listener> ALL = load();

  private Listeners() {}

  private static List<Listener> load() {
    List<Listener> all = new ArrayList<>();
    for (Listener listener : ServiceLoader.load(Listener.class, Listener.class.getClassLoader())) {
      all.add(listener);
    }
    return all;
  }

  public static boolean exist() {
    return !ALL.isEmpty();
  }

  /** Finds who is sending statements on this thread, and who wants to hear of them. */
  static Run.Sender sender() {
    CallStack stack = CallStack.here();
    List<Listener.Hearer> hearers = new ArrayList<>(ALL.size());
    for (Listener listener : ALL) {
      try {
        Listener.Hearer hearer = listener.executing(stack);
        if (hearer != null) {
          hearers.add(hearer);
        }
      } catch (RuntimeException e) {
        Recorder.warnOnce("a listener failed: " + e);
      }
    }
    return new Run.Sender(stack.caller(type -> null), hearers);
  }
}
