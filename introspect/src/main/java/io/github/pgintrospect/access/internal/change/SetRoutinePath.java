package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import java.util.List;
import java.util.stream.Collectors;

/** Gives a routine a search path of its own. */
public record SetRoutinePath(ObjectId object, List<String> path) implements Change {
  public SetRoutinePath {
    path = List.copyOf(path);
  }

  /** Returns schemas as the value of SET search_path. */
  public static String value(List<String> schemas) {
    return schemas.isEmpty()
        ? "''"
        : schemas.stream().map(SqlText::name).collect(Collectors.joining(", "));
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    draft.write("ALTER ROUTINE " + object + " SET search_path = " + value(path));
    draft.update(object, was -> Copies.withPath(was, path));
  }
}
