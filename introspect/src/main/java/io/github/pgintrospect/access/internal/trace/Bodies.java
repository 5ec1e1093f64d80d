package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What routines do. A snapshot does not hold that, since it takes the server's parser. */
public interface Bodies {
  Bodies NONE = call -> null;

  /** A routine that runs for a role and under a search path. */
  record Call(ObjectId routine, String role, List<String> path) {
    public Call as(String other) {
      return new Call(routine, other, path);
    }
  }

  /** Returns null if that is not known. */
  @Nullable List<Operation> of(Call call);
}
