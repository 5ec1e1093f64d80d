package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation.Capacity;
import java.lang.StackWalker.StackFrame;
import org.jspecify.annotations.Nullable;

/** The code that sent a statement. Two are equal if they have the same class and origin. */
public final class Caller {
  /** Whose work a statement is. */
  public enum Origin {
    APPLICATION,
    /** A fixture, an assertion or a clean-up. */
    TEST,
    /** A step of a migration, which runs once. */
    MIGRATION,
    /** What a tool for migrations does at each start, even with nothing to migrate. */
    STARTUP
  }

  static final Caller CONNECTION = new Caller("the connection", null, Origin.APPLICATION, false);
  static final Caller POOL = new Caller("the connection pool", null, Origin.APPLICATION, false);

  private final String type;
  private final @Nullable StackFrame frame;
  private final Origin origin;
  private final boolean keepsHistory;

  Caller(String type, @Nullable StackFrame frame, Origin origin, boolean keepsHistory) {
    this.type = type;
    this.frame = frame;
    this.origin = origin;
    this.keepsHistory = keepsHistory;
  }

  Caller as(Origin other) {
    return new Caller(type, frame, other, keepsHistory);
  }

  /** Returns the name of its class. */
  public String type() {
    return type;
  }

  /** Returns its class, method and line, as in {@code shop.Orders.place:12}. */
  public String method() {
    return frame == null
        ? type
        : type
            + "."
            + frame.getMethodName()
            + (frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : "");
  }

  public Origin origin() {
    return origin;
  }

  /** Whether it is a tool that notes in a table which migrations have run. */
  boolean keepsHistory() {
    return keepsHistory;
  }

  /** Takes the capacity that the application's own statements have in this session. */
  Capacity capacity(Capacity ofSession) {
    return switch (origin) {
      case MIGRATION -> Capacity.MIGRATION;
      case STARTUP -> Capacity.STARTUP;
      case APPLICATION, TEST -> ofSession;
    };
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Caller that && type.equals(that.type) && origin == that.origin;
  }

  @Override
  public int hashCode() {
    return type.hashCode() * 31 + origin.hashCode();
  }
}
