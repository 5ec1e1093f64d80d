package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.name.Identifiers;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;

/** What is known of a routine's variable at one place in its body. */
final class Variable {
  static final int RECORD = 2249;

  /** The OID of its type, or 0 if that is not known. */
  int type;

  /** Whether it takes the shape of what is put into it, as a record or a cursor does. */
  final boolean open;

  /** The columns of the row that it holds or yields, if it is open and they are known. */
  List<Output> fields = List.of();

  /** A Boolean, a Long or a String if it has that value whenever the routine gets here. */
  @Nullable Object constant;

  Variable(int type) {
    this.type = type;
    open = type == RECORD || type == Oid.REF_CURSOR;
  }

  static Variable of(int type, @Nullable Object constant) {
    Variable variable = new Variable(type);
    variable.constant = constant;
    return variable;
  }

  /** Its value as SQL, or null. The server would convert one of another type. */
  @Nullable String literal() {
    if (constant instanceof String text
        && (type == Oid.TEXT || type == Oid.VARCHAR || type == Oid.NAME)) {
      return Identifiers.quoteLiteral(text)
          + (type == Oid.NAME ? "::pg_catalog.name" : "::pg_catalog.text");
    }
    return (constant instanceof Boolean && type == Oid.BOOL)
            || (constant instanceof Long && type == Oid.INT4)
        ? constant.toString()
        : null;
  }
}
