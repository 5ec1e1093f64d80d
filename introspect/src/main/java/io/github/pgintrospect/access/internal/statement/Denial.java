package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.Typical;
import io.github.pgintrospect.access.internal.trace.Verdict;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.SessionRole;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A "permission denied" of the server, which names only the first obstacle and not its schema.
 *
 * @param statements what was sent; none if that is not known, as for a deferred trigger
 * @param types the OIDs of the parameters' types, if there is one statement
 * @param message the server's message
 * @param context the server's call stack, the innermost first; empty if there is none
 */
public record Denial(List<String> statements, List<Integer> types, String message, String context) {
  private static final Duration LOCK_TIMEOUT = Duration.ofMillis(500);

  private static final Pattern FRAME =
      Pattern.compile(
          "(?m)^(?:PL/pgSQL function (.+?)\\(.*\\) (?:line|during|while)|SQL function \"(.+)\" (?:statement|during))");
  private static final Pattern INNER =
      Pattern.compile(
          "(?s)(?:SQL statement|\\S+ (expression|assignment)) \"(.*?)\"\nPL/pgSQL function .*");
  private static final Pattern NUMBERED =
      Pattern.compile("SQL function \".+\" (?:statement (\\d{1,6})|during)");
  private static final Query<List<String>> BODIES =
      Query.live(
          """
      SELECT p.prosrc FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
      WHERE n.nspname = ?::text::name AND p.proname = ?::text::name
      """,
          rows -> rows.list(row -> row.text("prosrc")));
  private static final Pattern NAMED =
      Pattern.compile(
          "(?s)(permission denied for|must be owner of) (?:materialized |foreign )?(\\w+) (.+)");

  /** Returns null if the catalog has nothing to add to the message. */
  public @Nullable Explanation explain(Catalog catalog, SessionRole session) throws SQLException {
    RememberedSource source = new RememberedSource(catalog);
    List<String> path = SearchPaths.parse(session.path());
    List<Statement> parts = new ArrayList<>();
    boolean allRead = !statements.isEmpty();
    for (String sql : statements) {
      int[] known = types.stream().mapToInt(Integer::intValue).toArray();
      Optional<String> query = Tokens.split(sql).stream().findFirst().flatMap(Denial::query);
      Optional<Statement> part =
          read(catalog, source, query.orElse(sql), known, session.role(), path);
      part.ifPresent(parts::add);
      allRead &= part.isPresent() && query.isEmpty();
    }
    List<List<String>> frames = frames();
    Matcher named = NAMED.matcher(message);
    Set<String> names = new HashSet<>(named.matches() ? List.of(named.group(3)) : List.of());
    frames.forEach(names::addAll);
    Focus focus = Focus.of(names, Focus.Depth.READ);
    Lookup lookup = Lookup.of(source.read(focus).model(), session.role(), path);

    List<Operation> operations = new ArrayList<>();
    List<SecuredObject> routines =
        frames.stream()
            .flatMap(name -> find(lookup, name, object -> object.routine() != null).stream())
            .toList();
    Optional<SecuredObject> object =
        named.matches()
            ? find(lookup, List.of(named.group(3)), each -> isCalled(each, named.group(2)))
            : Optional.empty();
    String said =
        "The server said: "
            + object
                .map(each -> named.group(1) + " " + each.typeName() + " " + each.id())
                .orElse(message);
    List<Operation> byMessage =
        object
            .map(each -> fromMessage(each.id(), named.group(1).startsWith("must")))
            .orElse(List.of());
    if (!routines.isEmpty()) {
      SecuredObject routine = routines.get(0);
      String role =
          routines.stream()
              .filter(each -> details(each).securityDefiner())
              .findFirst()
              .map(SecuredObject::owner)
              .orElse(session.role());
      List<String> innerPath =
          routines.stream()
              .flatMap(each -> Stream.ofNullable(details(each).searchPath()))
              .findFirst()
              .orElse(path);
      Statement inner =
          read(catalog, source, inner(catalog, routine.id()), new int[0], role, innerPath)
              .orElse(new Statement("", routine.id(), List.of(), byMessage, true));
      operations.add(
          new Operation.Denied(
              said
                  + ", for "
                  + SqlText.name(role)
                  + " inside "
                  + stack(lookup.model(), routines)
                  + "."));
      operations.add(new Operation.Inside(role, "inside " + routine.id().describe(), inner));
    } else {
      // A DO block has statements, but is no routine.
      if (context.contains("inline_code_block")) {
        read(catalog, source, inPlpgsql(), new int[0], session.role(), path).ifPresent(parts::add);
      }
      if (parts.isEmpty() && byMessage.isEmpty()) {
        return null;
      } else if (!allRead) {
        operations.addAll(byMessage);
      }
    }

    Relations relations = new Relations(source.read(focus).model());
    ObjectId subject =
        parts.isEmpty()
            ? object.map(SecuredObject::id).orElse(lookup.database())
            : parts.get(0).subject();
    String command =
        statements.size() > 1
            ? "batch"
            : parts.isEmpty() || !allRead ? "statement" : parts.get(0).command();
    List<String> schemas =
        parts.stream().flatMap(part -> part.schemas().stream()).distinct().toList();
    operations.addAll(0, parts.stream().flatMap(part -> part.operations().stream()).toList());
    Statement whole =
        new Statement(
            command,
            statements.size() > 1 ? lookup.database() : subject,
            schemas,
            operations,
            true);
    Explanation why = Verdict.forSession(relations, session.role(), whole);
    if (why.allowed() && allRead) {
      // A rule, a name that is computed or an inlined function has led to the object.
      operations.addAll(byMessage);
      boolean inlined = context.isEmpty() && !why.caveats().isEmpty() && !hasRules(lookup.model());
      object
          .filter(each -> inlined && each.relation() != null)
          .ifPresent(
              table ->
                  operations.addAll(
                      new Typical(relations).operations(TablePrivilege.SELECT, table.id())));
      why = Verdict.forSession(relations, session.role(), whole);
    }
    if (!why.allowed()) {
      return why;
    }
    String policies =
        why.policies().stream()
            .map(policy -> SqlText.name(policy.name()))
            .collect(Collectors.joining(", "));
    operations.add(
        new Operation.Denied(
            said
                + ". No privilege that the catalog shows is missing."
                + (message.startsWith("query would be affected")
                    ? " The setting row_security is off."
                    : policies.isEmpty()
                        ? ""
                        : " The row must pass these policies: " + policies + ".")));
    return Verdict.forSession(relations, session.role(), whole);
  }

  /** The query that EXPLAIN, DECLARE or CREATE TABLE AS runs. */
  private static Optional<String> query(Tokens tokens) {
    Command command = Command.of(tokens);
    return Optional.ofNullable(command instanceof Command.Copy ? null : command.inner())
        .map(Tokens::text);
  }

  /**
   * Returns nothing for a statement of another sort. The server cannot parse one with a routine's
   * variables, or with a table of the failed transaction, so that is estimated.
   */
  private static Optional<Statement> read(
      Catalog catalog,
      RememberedSource source,
      String sql,
      int[] types,
      String role,
      List<String> path)
      throws SQLException {
    StatementQuestion question = null;
    try {
      question = new StatementQuestion(catalog, source, LOCK_TIMEOUT, sql, types);
      return Optional.of(question.parse(role, path).statement());
    } catch (SQLException e) {
      if (!StatementQuestion.isAboutTheText(e)) {
        throw e;
      }
      return question == null
          ? Optional.empty()
          : Optional.of(question.estimate(role, path).statement())
              .filter(estimate -> estimate.operations().size() > 1);
    }
  }

  /**
   * The text that failed in the innermost routine, or none. Of an SQL function, the context has
   * only its number.
   */
  private String inner(Catalog catalog, ObjectId routine) throws SQLException {
    Matcher number = NUMBERED.matcher(context);
    if (!number.lookingAt()) {
      return inPlpgsql();
    }
    List<String> bodies = catalog.ask(BODIES, String.valueOf(routine.schema()), routine.name());
    List<Tokens> body = bodies.size() == 1 ? Tokens.split(bodies.get(0)) : List.of();
    int index = number.group(1) == null ? 0 : Integer.parseInt(number.group(1)) - 1;
    return index < body.size() ? body.get(index).text() : "";
  }

  private String inPlpgsql() {
    Matcher sql = INNER.matcher(context);
    return sql.matches() ? (sql.group(1) == null ? "" : "SELECT ") + sql.group(2) : "";
  }

  private static Stream<Clause> clauses(SecuredObject table, Clause.Kind kind) {
    return Optional.ofNullable(table.relation())
        .map(RelationDetails::structure)
        .map(RelationStructure::behavior)
        .stream()
        .flatMap(behavior -> behavior.clauses(kind).stream());
  }

  private static boolean hasRules(AccessModel model) {
    return model.snapshot().objects().stream()
        .anyMatch(table -> clauses(table, Clause.Kind.RULE).findAny().isPresent());
  }

  private List<List<String>> frames() {
    return FRAME
        .matcher(context)
        .results()
        .map(
            frame ->
                frame.group(1) == null
                    ? List.of(frame.group(2))
                    : Tokens.split(frame.group(1)).stream()
                        .flatMap(tokens -> tokens.list().stream())
                        .flatMap(token -> Stream.ofNullable(token.name()))
                        .toList())
        .filter(name -> !name.isEmpty())
        .toList();
  }

  /** The server's texts leave the schema out, whether it is on the path or not. */
  private static Optional<SecuredObject> find(
      Lookup lookup, List<String> name, Predicate<SecuredObject> fits) {
    List<SecuredObject> found = lookup.find(name, fits);
    if (found.isEmpty()) {
      found =
          lookup.model().snapshot().objects().stream()
              .filter(object -> List.of(object.id().name()).equals(name))
              .filter(fits)
              .toList();
    }
    return found.size() == 1 ? Optional.of(found.get(0)) : Optional.empty();
  }

  private static boolean isCalled(SecuredObject object, String word) {
    return object.typeName().endsWith(word)
        || (word.equals("relation") && object.relation() != null);
  }

  private static RoutineDetails details(SecuredObject routine) {
    return Objects.requireNonNull(routine.routine());
  }

  /** Such as {@code routine public.f(), called by routine public.g(), run by trigger t on a.b}. */
  private static String stack(AccessModel model, List<SecuredObject> routines) {
    Use outermost = Use.of(Use.Action.RUN, routines.get(routines.size() - 1).id());
    StringBuilder text =
        new StringBuilder(
            routines.stream()
                .map(each -> each.id().describe())
                .distinct()
                .collect(Collectors.joining(", called by ")));
    for (SecuredObject table : model.snapshot().objects()) {
      clauses(table, Clause.Kind.TRIGGER)
          .filter(trigger -> table.parent() == null && trigger.uses().contains(outermost))
          .forEach(
              trigger ->
                  text.append(
                      ", run by trigger " + SqlText.name(trigger.name()) + " on " + table.id()));
    }
    return text.toString();
  }

  /**
   * The message does not say which privilege is missing, but for most kinds there is little choice.
   */
  private List<Operation> fromMessage(ObjectId id, boolean owner) {
    List<Tokens> sent = statements.stream().flatMap(sql -> Tokens.split(sql).stream()).toList();
    boolean creates = sent.stream().anyMatch(tokens -> tokens.at(0).is("create"));
    Set<String> words =
        sent.stream().flatMap(tokens -> tokens.names().stream()).collect(Collectors.toSet());
    if (owner) {
      return List.of(new Operation.Own(id));
    } else if (id.kind() == ObjectKind.SCHEMA) {
      return List.of(
          new Operation.Hold(creates ? SchemaPrivilege.CREATE : SchemaPrivilege.USAGE, id));
    } else if (id.kind() == ObjectKind.DATABASE) {
      return List.of(new Operation.Hold(DatabasePrivilege.CREATE, id));
    } else if (id.kind() == ObjectKind.ROUTINE) {
      return List.of(new Operation.Evaluate(List.of(Use.of(Use.Action.CALL, id))));
    } else if (id.kind() == ObjectKind.TABLE
        && context.isEmpty()
        && words.contains("references")
        && !words.contains("grant")) {
      return List.of(new Operation.Hold(TablePrivilege.REFERENCES, id));
    } else if (id.kind() == ObjectKind.TABLE
        && context.isEmpty()
        && creates
        && words.contains("trigger")) {
      return List.of(new Operation.Hold(TablePrivilege.TRIGGER, id));
    }
    return id.kind() == ObjectKind.SEQUENCE
        ? List.of(
            new Operation.Evaluate(
                List.of(
                    Use.of(words.contains("setval") ? Use.Action.SETVAL : Use.Action.NEXTVAL, id))))
        : List.of();
  }
}
