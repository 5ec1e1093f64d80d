package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.driver.internal.record.Request.Sent;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The place among the requests of one round trip at which trees can be turned on unnoticed.
 *
 * <p>Our statements go as a simple query. That would commit the statements before it, unless a
 * transaction block is open. So it stands in a block, or else before all others.
 *
 * @param before the position of the request that it precedes
 * @param local whether that is in a transaction block
 * @param mayTakeSnapshot whether the application's next statement would take one anyway
 * @param steady whether no text changes the role, so that it can undo what it sets
 */
record Opening(int before, boolean local, boolean mayTakeSnapshot, boolean steady) {
  /** Each statement that is parsed puts a tree into the server's log, though one would do. */
  private static final int MOST_REPEATS = 16;

  /** The position of the first request with a statement that passes the test, or -1. */
  static int first(List<Request> requests, Predicate<Sent> test) {
    Sent last = null;
    for (int i = 0; i < requests.size(); i++) {
      for (Sent sent : requests.get(i).statements) {
        if (sent != last && test.test(sent)) {
          return i;
        }
        last = sent;
      }
    }
    return -1;
  }

  /**
   * Returns null if there is no such place.
   *
   * @param first the position of the first request that is to be watched
   * @param whole false if more requests will follow before the reply
   */
  static @Nullable Opening find(List<Request> requests, int first, boolean idle, boolean whole) {
    boolean block = !idle;
    boolean begins = false;
    boolean steady = true;
    int parsed = 0;
    Set<Long> forms = new HashSet<>();
    for (int i = 0; i < requests.size(); i++) {
      Request request = requests.get(i);
      for (Sent sent : request.statements) {
        Text text = sent.text;
        boolean savepoint =
            text.command == Transaction.SAVEPOINT || text.command == Transaction.ROLLBACK_TO;
        if (text.mindsTrees || text.shape.abridged() || (savepoint && i >= first)) {
          return null;
        }
        begins |= text.command == Transaction.BEGIN;
        steady &= !text.changesSession;
        block =
            i >= first
                ? block
                : text.command == Transaction.BEGIN || (block && !text.endsTransaction());
        if (!(text.command instanceof Transaction)) {
          forms.add(text.shape.form());
          parsed += request.type == 'P' || request.type == 'Q' ? 1 : 0;
        }
      }
    }
    if (parsed > forms.size() + MOST_REPEATS || (!whole && forms.size() > 1)) {
      return null;
    } else if (block) {
      Text next = requests.get(first).statements.element().text;
      return new Opening(first, true, next.takesSnapshot(), steady);
    }
    return idle && !begins ? new Opening(0, false, true, steady) : null;
  }
}
