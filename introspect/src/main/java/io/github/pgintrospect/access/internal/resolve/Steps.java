package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.resolve.Resolver.Parsed;
import io.github.pgintrospect.access.internal.trace.BuiltIn;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Has the statements of one body parsed. One that cannot be becomes a gap that names its place. */
final class Steps {
  /**
   * A statement of the body.
   *
   * @param columns those of its result, as far as they are known
   */
  record Step(Later<Operation> operation, List<Output> columns) {}

  private final Resolver resolver;
  private final String subject;

  private final Map<String, Operation> missing = new HashMap<>();

  final List<Node> trees = new ArrayList<>();

  /** Whether the body is read for whoever calls it, so that the current role is not known. */
  boolean forAnyCaller;

  /** Takes what the body is of, such as {@code routine public.f()}. */
  Steps(Resolver resolver, String subject) {
    this.resolver = resolver;
    this.subject = subject;
  }

  /** Takes 0 where there are no lines. */
  String place(int line) {
    return "in " + subject + (line == 0 ? "" : " at line " + line);
  }

  /** Takes who runs it, or null for the routine's caller, and its tree if the server stores one. */
  Step parse(int line, Tokens text, @Nullable Node tree, @Nullable String role, Scope scope)
      throws SQLException {
    try {
      Parsed parsed = resolver.parse(text, tree, scope);
      Stream.ofNullable(parsed.tree()).forEach(trees::add);
      List<Output> columns = parsed.tree() == null ? List.of() : Output.of(parsed.tree());
      return new Step(
          () -> {
            try {
              Statement statement = parsed.statement().get();
              Set<String> named = Names.qualifiers(text);
              List<Operation> searches =
                  statement.schemas().stream()
                      .filter(schema -> !named.contains(schema))
                      .<Operation>map(Operation.Search::new)
                      .toList();
              return new Operation.Inside(role, place(line), statement.after(searches));
            } catch (SQLException e) {
              return unread(line, role, Resolver.reason(e, false, text));
            }
          },
          columns);
    } catch (Node.UnknownShape e) {
      return new Step(() -> unread(line, role, "its tree has " + e.getMessage()), List.of());
    } catch (SQLException e) {
      String reason = Resolver.reason(e, false, text);
      if (!String.valueOf(e.getSQLState()).matches("42(P01|703|704|883)|3F000")) {
        return new Step(() -> unread(line, role, reason), List.of());
      }
      // A routine may well use what it makes, or what is not installed, many times over.
      Operation gap =
          missing.computeIfAbsent(
              reason,
              first ->
                  gap(
                      role,
                      "42703".equals(e.getSQLState())
                          ? Operation.Unfollowed.Cause.NO_SUCH_COLUMN
                          : Operation.Unfollowed.Cause.UNREAD,
                      line,
                      "A statement "
                          + place(line)
                          + " names something that is not there now, and was not checked: "
                          + reason
                          + "."));
      return new Step(() -> gap, List.of());
    }
  }

  private Operation unread(int line, @Nullable String role, String reason) {
    return gap(
        role,
        Operation.Unfollowed.Cause.UNREAD,
        line,
        "A statement " + place(line) + " could not be read: " + reason + ".");
  }

  Operation gap(@Nullable String role, Operation.Unfollowed.Cause cause, int line, String what) {
    return as(role, line, new Operation.Unfollowed(cause, line, what));
  }

  Operation as(@Nullable String role, int line, Operation... operations) {
    return new Operation.Inside(
        role,
        place(line),
        new Statement("", BuiltIn.CURRENT_DATABASE, List.of(), List.of(operations), true));
  }
}
