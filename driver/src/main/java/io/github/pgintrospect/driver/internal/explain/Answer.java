package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.driver.ExplainedError;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/**
 * What came of trying to explain. It has neither part if the catalog adds nothing to the error.
 *
 * @param why has no stack trace and cannot change, so all errors of one kind share it
 * @param obstacle why there is no explanation, to follow the word "because"
 */
record Answer(@Nullable ExplainedError why, @Nullable String obstacle) {
  static Answer of(@Nullable Explanation why) {
    return new Answer(why == null ? null : new ExplainedError(why), null);
  }

  static Answer because(String obstacle) {
    return new Answer(null, obstacle);
  }

  /** Quotes only the messages that hold no constant and no URL. */
  static Answer because(String step, Throwable trouble) {
    String state = trouble instanceof SQLException error ? error.getSQLState() : null;
    ServerErrorMessage server =
        trouble instanceof PSQLException error ? error.getServerErrorMessage() : null;
    String detail =
        state == null
            ? trouble.getClass().getName()
            : server != null && state.matches("(08|28|3D|5[357])...|42501")
                ? server.getMessage() + ", SQLState " + state
                : "SQLState " + state;
    return because(step + " failed (" + detail + ")");
  }

  /** An explanation that comes too late for its own error serves the next of that kind. */
  void deliver(CompletableFuture<Answer> to) {
    if (!to.complete(this) && why != null) {
      to.obtrudeValue(this);
    }
  }
}
