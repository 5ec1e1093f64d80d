package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Plpgsql.Block;
import io.github.pgintrospect.internal.sql.Plpgsql.Declaration;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Has the server look up the types of a body's variables. The runner is null for the caller. */
record DeclaredTypes(Steps steps, Scope scope, @Nullable String runner) {
  /** The server looks up the types of all blocks before it runs any. */
  List<Later<Operation>> lookUps(Block body) throws SQLException {
    List<Later<Operation>> all = new ArrayList<>();
    for (Plpgsql each : body.all().toList()) {
      for (Declaration declaration :
          each instanceof Block block ? block.declarations() : List.<Declaration>of()) {
        parse(declaration).map(Steps.Step::operation).ifPresent(all::add);
      }
    }
    return all;
  }

  /** The OID, or 0. */
  int of(Declaration declaration) throws SQLException {
    return parse(declaration).map(step -> step.columns().get(0).type()).orElse(0);
  }

  /** A type that is not found may be that of a variable, and else shows where it is used. */
  private Optional<Steps.Step> parse(Declaration declaration) throws SQLException {
    Tokens query =
        declaration.kind() == Declaration.Kind.VARIABLE ? typeQuery(declaration.type()) : null;
    if (query == null) {
      return Optional.empty();
    }
    Scope bare = scope.with(new Variables(Variables.Kind.VARIABLES_FIRST, new Temporaries()));
    return Optional.of(steps.parse(declaration.line(), query, null, runner, bare))
        .filter(step -> !step.columns().isEmpty());
  }

  /** A query whose result has a declared type, or null if that is a variable's. */
  private static @Nullable Tokens typeQuery(Tokens type) {
    Cursor in = new Cursor(type);
    Tokens name = in.until("%");
    boolean ofColumn = in.accept("%", "type");
    in.accept("%", "rowtype");
    String array = in.atEnd() ? "" : "[]";
    if (!ofColumn) {
      return Tokens.of("SELECT NULL::" + name.text() + array);
    }
    String column =
        name.size() < 3
            ? null
            : "(NULL::"
                + name.slice(0, name.size() - 2).text()
                + ")."
                + name.at(name.size() - 1).source();
    return column == null
        ? null
        : Tokens.of("SELECT " + (array.isEmpty() ? column : "ARRAY[" + column + "]"));
  }
}
