package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.Typical;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a statement seems to do, going by the names in it. This is only for one that is known to
 * fail and that the server will not parse: the role lacks USAGE on a schema, or it names a table of
 * a failed transaction. The estimate spares the user a second round.
 */
record Estimate(Lookup lookup, Tokens tokens) {
  Statement statement() throws SQLException {
    Typical typical = new Typical(new Relations(lookup.model()));
    List<Operation> operations = new ArrayList<>();
    Set<String> schemas = new LinkedHashSet<>(Names.qualifiers(tokens));
    schemas.removeIf(name -> !lookup.isSchema(name));
    ObjectId subject = null;
    for (int i = 1; i < tokens.size(); i++) {
      Token before = tokens.at(i - 1);
      if (tokens.at(i).name() == null
          || before.is(".")
          || (tokens.at(i + 1).is(".") && tokens.at(i + 2).name() == null)) {
        continue;
      }
      Cursor in = new Cursor(tokens, i);
      List<String> name = in.names(".");
      TablePrivilege use = use(i, name.size() > 1);
      List<SecuredObject> found =
          use == null ? List.of() : lookup.find(name, object -> object.relation() != null);
      Privilege privilege = use;
      if (found.isEmpty() && in.sees("(")) {
        found = lookup.find(name, object -> object.routine() != null && !object.system());
        privilege = RoutinePrivilege.EXECUTE;
      }
      if (privilege != null && found.size() == 1) {
        ObjectId id = found.get(0).id();
        subject = subject == null ? id : subject;
        schemas.add(String.valueOf(id.schema()));
        operations.addAll(typical.operations(privilege, id));
        boolean filters = use != TablePrivilege.INSERT && tokens.names().contains("where");
        if (privilege == use && (filters || tokens.names().contains("returning"))) {
          operations.addAll(typical.operations(TablePrivilege.SELECT, id));
        }
      }
    }
    Names.inStrings(tokens)
        .forEach(
            (at, name) -> {
              String function = String.valueOf(tokens.at(at - 2).name()).toUpperCase(Locale.ROOT);
              if (function.matches("(NEXT|CURR|SET)VAL")) {
                lookup
                    .find(name, object -> object.id().kind() == ObjectKind.SEQUENCE)
                    .forEach(
                        sequence ->
                            operations.add(
                                new Operation.Evaluate(
                                    List.of(Use.of(Use.Action.valueOf(function), sequence.id())))));
              }
            });
    operations.add(
        new Operation.Unchecked(
            "The server could not parse the statement in advance, so what it needs is estimated from the names in it, for whole tables."));
    return new Statement(
        tokens.keyword(),
        subject == null ? lookup.database() : subject,
        List.copyOf(schemas),
        operations,
        true,
        lookup.path());
  }

  /** What the word before a name says that is done with it, if it is a table's. */
  private @Nullable TablePrivilege use(int at, boolean qualified) {
    Token before = tokens.at(at - 1);
    if (before.is("only")) {
      return use(at - 1, qualified);
    } else if (before.is("into") && tokens.at(at - 2).is("insert")) {
      return TablePrivilege.INSERT;
    } else if (before.is("update")) {
      return TablePrivilege.UPDATE;
    } else if (before.is("from") && tokens.at(at - 2).is("delete")) {
      return TablePrivilege.DELETE;
    }
    return qualified || Stream.of("from", "join", "table", "using", "into").anyMatch(before::is)
        ? TablePrivilege.SELECT
        : null;
  }
}
