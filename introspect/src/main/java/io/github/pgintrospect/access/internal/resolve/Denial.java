package io.github.pgintrospect.access.internal.resolve;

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
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.Verdict;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.SessionRole;
import io.github.pgintrospect.internal.sql.Command;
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
  private static final Pattern NAMED =
      Pattern.compile(
          "(?s)(permission denied for|must be owner of) (?:materialized |foreign )?(\\w+) (.+)");

  /** Returns null if the catalog has nothing to add to the message. */
  public @Nullable Explanation explain(Catalog catalog, SessionRole session) throws SQLException {
    Resolver resolver = new Resolver(catalog, new Reading(false), LOCK_TIMEOUT);
    int[] known = types.stream().mapToInt(Integer::intValue).toArray();
    Scope scope =
        new Scope(
            session.role(),
            SearchPaths.parse(session.path()),
            Variables.sent(new Temporaries(), known));
    Matcher named = NAMED.matcher(message);
    Set<String> names = new HashSet<>(named.matches() ? List.of(named.group(3)) : List.of());
    frames().forEach(names::addAll);
    resolver.reading.want(Focus.of(names, Focus.Depth.READ));
    List<Statement> parts = new ArrayList<>();
    for (String sql : statements) {
      read(resolver, sql, scope).ifPresent(parts::add);
    }
    Lookup lookup = Lookup.of(resolver.read().model(), scope);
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
    boolean allRead =
        !parts.isEmpty()
            && parts.size() == statements.size()
            && statements.stream()
                .noneMatch(sql -> Command.of(Tokens.of(sql)) instanceof Command.Define);
    Statement whole =
        whole(
            parts,
            allRead,
            object.map(SecuredObject::id).orElse(lookup.database()),
            lookup.database(),
            scope);
    Statement seen = inside(resolver, lookup, scope, whole, said, byMessage);
    if (seen != null) {
      return verdict(resolver, scope, seen);
    } else if (parts.isEmpty() && byMessage.isEmpty()) {
      return null;
    }
    Explanation why = verdict(resolver, scope, whole);
    if (why.allowed() || !allRead) {
      // Something that could not be followed has led to the object.
      whole = whole.with(Stream.concat(whole.operations().stream(), byMessage.stream()).toList());
      why = verdict(resolver, scope, whole);
    }
    return why.allowed() ? verdict(resolver, scope, whole.and(unexplained(said, why))) : why;
  }

  private static Explanation verdict(Resolver resolver, Scope scope, Statement statement)
      throws SQLException {
    return resolver.trace(
        (model, routines) ->
            Verdict.forSession(
                resolver.reading.relations(model),
                scope.role(),
                statement,
                new Verdict.Setting(null, false, routines.bodies(false, false))));
  }

  private Statement whole(
      List<Statement> parts, boolean allRead, ObjectId denied, ObjectId database, Scope scope) {
    return new Statement(
        statements.size() > 1 ? "batch" : allRead ? parts.get(0).command() : "statement",
        statements.size() > 1 ? database : parts.isEmpty() ? denied : parts.get(0).subject(),
        parts.stream().flatMap(part -> part.schemas().stream()).distinct().toList(),
        parts.stream().flatMap(part -> part.operations().stream()).toList(),
        true,
        scope.path());
  }

  /**
   * Adds the statement that the server was at inside a routine, which may be computed or lie in a
   * branch. Returns null if it was in none.
   */
  private @Nullable Statement inside(
      Resolver resolver,
      Lookup lookup,
      Scope scope,
      Statement whole,
      String said,
      List<Operation> byMessage)
      throws SQLException {
    List<SecuredObject> routines =
        frames().stream()
            .flatMap(name -> find(lookup, name, object -> object.routine() != null).stream())
            .toList();
    if (routines.isEmpty() && !context.contains("inline_code_block")) {
      return null;
    }
    String role =
        routines.stream()
            .filter(each -> details(each).securityDefiner())
            .findFirst()
            .map(SecuredObject::owner)
            .orElse(scope.role());
    List<String> path =
        routines.stream()
            .flatMap(each -> Stream.ofNullable(details(each).searchPath()))
            .findFirst()
            .orElse(scope.path());
    Statement inner =
        read(resolver, inPlpgsql(), new Scope(role, path, Variables.undeclared(new Temporaries())))
            .orElse(new Statement("", whole.subject(), List.of(), byMessage, true, path));
    String place = routines.isEmpty() ? "the DO block" : routines.get(0).id().describe();
    return whole
        .and(
            new Operation.Denied(
                said
                    + ", for "
                    + SqlText.name(role)
                    + " inside "
                    + (routines.isEmpty() ? place : stack(lookup.model(), routines))
                    + "."))
        .and(new Operation.Inside(role, "in " + place, inner));
  }

  private Operation unexplained(String said, Explanation why) {
    String policies =
        why.policies().stream()
            .map(policy -> SqlText.name(policy.name()))
            .collect(Collectors.joining(", "));
    return new Operation.Denied(
        said
            + ". No privilege that the catalog shows is missing."
            + (message.startsWith("query would be affected")
                ? " The setting row_security is off."
                : policies.isEmpty()
                    ? ""
                    : " The row must pass these policies: " + policies + "."));
  }

  /**
   * Returns nothing for DDL. The server cannot parse a statement with a table of the failed
   * transaction, so that is estimated.
   */
  private static Optional<Statement> read(Resolver resolver, String sql, Scope scope)
      throws SQLException {
    Tokens whole = Tokens.split(sql).stream().findFirst().orElse(Tokens.NONE);
    Command command = Command.of(whole);
    Tokens text = command instanceof Command.Define ? command.inner() : whole;
    if (text == null || command.isFree()) {
      return Optional.empty();
    }
    try {
      return Optional.of(resolver.resolve(text, null, scope));
    } catch (SQLException e) {
      if (!Resolver.isAboutTheText(e)) {
        throw e;
      }
      return Optional.of(new Queries(resolver, scope).estimate(text))
          .filter(estimate -> estimate.operations().size() > 1);
    }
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
