package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.resolve.Resolver.Parsed;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.ParseOnly;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Resolves the statements whose trees say all that they do: queries, writes and calls. */
record Queries(Resolver resolver, Scope scope) {
  private Lookup lookup() throws SQLException {
    return Lookup.of(resolver.outline(), scope);
  }

  Parser.Answer answer(Tokens text) throws SQLException {
    return resolver.parser.parse(lookup(), text, scope.variables());
  }

  Parsed parse(Tokens text) throws SQLException {
    return parse(answer(text));
  }

  Parsed parse(Parser.Answer answer) throws SQLException {
    ParseOnly.Result result = answer.result();
    SQLException failure = result.failure();
    if (result.tree() == null) {
      return unparsed(
          answer,
          failure != null
              ? failure
              : Resolver.cannotTell("the server did not take the text for one statement"));
    }
    List<Operation> more = new ArrayList<>();
    // These two depend on the row security of the role that parsed. The model has the say there.
    if (failure != null && !String.valueOf(failure.getSQLState()).matches("42P17|42501")) {
      if (!String.valueOf(failure.getSQLState()).matches("42...|0A000|55000")) {
        throw failure;
      }
      more.add(refused(failure));
    }
    Optional<String> unseen = resolver.parser.unseen(lookup(), answer.path(), answer.sent());
    if (unseen.isPresent()) {
      more.add(
          new Operation.Unchecked(
              "%s may not use schema %s, so a name that the role finds there may have been taken for another."
                  .formatted(asker(), SqlText.name(unseen.get()))));
    }
    return read(
        tree(result.tree()), answer.sent(), answer.path(), result.nullMayBeParameter(), more);
  }

  static Node tree(String text) throws SQLException {
    try {
      return Node.parse(text);
    } catch (Node.UnknownShape e) {
      throw unknown(e);
    }
  }

  private static SQLException unknown(Node.UnknownShape e) {
    return Resolver.cannotTell("the server's tree of the statement has " + e.getMessage());
  }

  /** Takes no text for a tree whose names were looked up when it was stored. */
  Parsed read(Node tree, Tokens text) throws SQLException {
    return read(tree, text, scope.schemas(), false, List.of());
  }

  private Parsed read(
      Node tree, Tokens text, List<String> path, boolean nullMayBeParameter, List<Operation> more)
      throws SQLException {
    // Going no further than the statement does keeps a reading short in a schema of many keys.
    try {
      Focus focus =
          Focus.of(Set.of(), StatementReader.writes(tree) ? Focus.Depth.WRITE : Focus.Depth.READ);
      focus.references().add(tree);
      resolver.reading.want(focus.on(path));
    } catch (Node.UnknownShape e) {
      throw unknown(e);
    }
    return new Parsed(
        () -> {
          for (boolean again = false; ; again = true) {
            try {
              return statement(tree, text, path, nullMayBeParameter, more);
            } catch (Node.UnknownShape e) {
              if (again) {
                throw unknown(e);
              }
              resolver.reading.readAgain();
            }
          }
        },
        tree);
  }

  private Statement statement(
      Node tree, Tokens text, List<String> path, boolean nullMayBeParameter, List<Operation> more)
      throws SQLException {
    SnapshotReader.Result read = resolver.read();
    Lookup lookup = Lookup.of(read.model(), scope);
    List<String> vanished = new ArrayList<>();
    Dictionary names = StatementReader.withVanished(tree, read.names(), vanished);
    Statement plain =
        new StatementReader(
                names,
                lookup.database(),
                nullMayBeParameter,
                scope.variables().kind == Variables.Kind.SENT)
            .read(tree);
    Set<String> schemas = new LinkedHashSet<>();
    if (text.size() > 0) {
      schemas.addAll(plain.schemas());
      Names.qualifiers(text, StatementReader.aliases(tree)).stream()
          .filter(lookup::isSchema)
          .forEach(schemas::add);
      StatementReader.unnamedSchemas(tree, names, text.names()).stream()
          .filter(path::contains)
          .forEach(schemas::add);
    }
    for (Operation operation : plain.operations()) {
      for (Use use :
          operation instanceof Operation.Evaluate evaluate ? evaluate.uses() : List.<Use>of()) {
        if (use.object().kind() == ObjectKind.LARGE_OBJECT
            || use.object().kind() == ObjectKind.TABLESPACE) {
          resolver.reading.want(Focus.of(use.object().kind()));
        }
      }
    }
    resolver.readConstants |= StatementReader.readsConstants(tree, names);
    List<Operation> operations = new ArrayList<>(plain.operations());
    operations.addAll(more);
    vanished.stream()
        .filter(table -> !scope.variables().tables.has(table))
        .forEach(table -> operations.add(new Operation.Vanished(table)));
    return new Statement(
        plain.command(), plain.subject(), List.copyOf(schemas), operations, true, scope.path());
  }

  private static Operation refused(SQLException failure) {
    return new Operation.Refused(
        "The server refuses it, whoever sends it: " + Resolver.message(failure) + ".");
  }

  private String asker() throws SQLException {
    return SqlText.name(resolver.parser.session().role());
  }

  private Parsed unparsed(Parser.Answer answer, SQLException failure) throws SQLException {
    Lookup lookup = lookup();
    Tokens text = answer.sent();
    if (answer.result().refusal().matches("0A000|42809")
        && scope.variables().kind == Variables.Kind.SENT) {
      // The text is sound, but its object does not take that command.
      return new Parsed(
          () ->
              new Statement(
                  text.keyword(), lookup.database(), List.of(), List.of(refused(failure)), true),
          null);
    }
    Optional<String> unseen =
        answer.missesName()
            ? resolver.parser.unseen(lookup, lookup.path(), text)
            : Optional.empty();
    if (unseen.isEmpty()) {
      throw failure;
    }
    Statement estimate = estimate(text);
    if (!scope.withUsage()
        && estimate.schemas().stream().anyMatch(schema -> !lookup.mayUse(lookup.role(), schema))) {
      return new Parsed(() -> estimate, null);
    }
    throw Resolver.cannotTell(
        "the server parses a statement only for a role that may use its schemas, and %s lacks USAGE on %s (%s)"
            .formatted(asker(), SqlText.name(unseen.get()), Resolver.message(failure)));
  }

  Statement estimate(Tokens text) throws SQLException {
    resolver.reading.want(Utility.byNames(text));
    return new Estimate(Lookup.of(resolver.read().model(), scope), text).statement();
  }
}
