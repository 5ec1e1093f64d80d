package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Collectors;

/** Turns on row security for a table, or makes a view read with its caller's rights. */
public record Protect(ObjectId object, Set<By> by) implements Change {
  /** What is turned on. The last is for a view, and goes with neither of the others. */
  public enum By {
    ROW_SECURITY,
    FORCE,
    SECURITY_INVOKER
  }

  public Protect {
    by = Collections.unmodifiableSet(EnumSet.copyOf(by));
  }

  /** Turns on one thing. */
  public Protect(ObjectId object, By by) {
    this(object, Set.of(by));
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(
        by.contains(By.SECURITY_INVOKER)
            ? "ALTER VIEW " + object + " SET (security_invoker = true)"
            : by.stream()
                .map(each -> (each == By.FORCE ? "FORCE" : "ENABLE") + " ROW LEVEL SECURITY")
                .collect(Collectors.joining(", ", "ALTER TABLE " + object + " ", "")));
    draft.update(object, was -> Copies.withProtection(was, by));
  }
}
