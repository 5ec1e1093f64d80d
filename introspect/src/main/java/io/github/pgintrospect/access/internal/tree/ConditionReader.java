package io.github.pgintrospect.access.internal.tree;

import static io.github.pgintrospect.access.internal.tree.Evaluation.BOOLEAN;
import static io.github.pgintrospect.access.internal.tree.Evaluation.asksSession;
import static io.github.pgintrospect.access.internal.tree.Evaluation.isOwnFunction;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Condition.Passes;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.tree.Evaluation.Column;
import io.github.pgintrospect.access.internal.tree.Evaluation.Session;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a {@link Condition} of the tree that the catalog stores for a policy's expression. */
public final class ConditionReader {
  private static final Pattern USER_FUNCTION =
      Pattern.compile("(?i).*(uid|user|tenant|jwt|claim|role|email|account|org|se(ssion|tting)).*");
  private static final Pattern METADATA = Pattern.compile("\\buser_metadata\\b");

  private final Dictionary names;
  private final Dictionary.@Nullable Relation table;
  private final Node root;

  /** The subqueries around the node that is being looked at, the innermost last. */
  private final List<Node> queries = new ArrayList<>();

  private final Set<ObjectId> selfCompared = new LinkedHashSet<>();
  private final Set<String> keys = new LinkedHashSet<>();
  private boolean metadataColumn;

  private ConditionReader(Dictionary names, long table, Node root) {
    this.names = names;
    this.table = names.relations().get(table);
    this.root = root;
  }

  /** Takes the OID of the policy's table. What the dictionary lacks goes unnamed. */
  public static Condition read(Dictionary names, long table, String tree) {
    try {
      return new ConditionReader(names, table, Node.parse(tree)).read();
    } catch (Node.UnknownShape e) {
      return Condition.UNKNOWN;
    }
  }

  /** Whether a statement compares the current role with something, or asks for its rights. */
  public static boolean testsCurrentUser(Dictionary names, Node tree) {
    return tree.contains(
        node -> {
          String function = Evaluation.function(names, node);
          boolean asksRights = function.matches("pg_has_role|has_\\w+_privilege");
          boolean tests =
              node.is("DISTINCTEXPR")
                  || node.is("SCALARARRAYOPEXPR")
                  || (node.is("OPEXPR") && node.number("opresulttype") == BOOLEAN)
                  || asksRights;
          List<Node> arguments = node.get("args").items();
          boolean implied =
              asksRights && arguments.size() == (function.equals("has_column_privilege") ? 3 : 2);
          return implied
              || (tests
                  && arguments.stream()
                      .map(Evaluation::bare)
                      .anyMatch(ConditionReader::isCurrentUser))
              || (node.has("arg")
                  && node.has("defresult")
                  && isCurrentUser(Evaluation.bare(node.get("arg"))));
        });
  }

  // CURRENT_ROLE, CURRENT_USER and USER are 9 to 11, and SESSION_USER is 12.
  private static boolean isCurrentUser(Node node) {
    return node.is("SQLVALUEFUNCTION") && node.number("op") >= 9 && node.number("op") <= 11;
  }

  private Condition read() {
    walk(root);
    Passes passes;
    if (in(Session.PLANNED).holds(root)) {
      passes = Passes.CONSTANT_TRUE;
    } else if (in(Session.PLANNED).fails(root)) {
      passes = Passes.NONE;
    } else if (in(Session.ANY).holds(root)) {
      passes = Passes.ALL;
    } else {
      boolean open = selfCompared.isEmpty() && in(Session.SIGNED_IN).holds(root);
      passes = open ? Passes.ALL_FOR_ANY_USER : Passes.SOME;
    }
    return new Condition(
        passes,
        passes == Passes.SOME
            && isAboutUsers()
            && (opensIn(Session.UNSET) || opensIn(Session.EMPTY)),
        List.copyOf(selfCompared),
        List.copyOf(keys),
        excluding(root, false).distinct().toList(),
        passes == Passes.NONE ? null : selfChecked(root),
        metadataColumn || readsTokenMetadata());
  }

  private Evaluation in(Session session) {
    return new Evaluation(names, session);
  }

  /** A routine that gives a date or a limit may be NULL on purpose. */
  private boolean isAboutUsers() {
    return !keys.isEmpty()
        || root.contains(
            node ->
                asksSession(node)
                    && USER_FUNCTION.matcher(Evaluation.function(names, node)).matches());
  }

  /**
   * Each NOT, and each comparison with ALL of a subquery, turns the sense of what is beneath it.
   */
  private Stream<ObjectId> excluding(Node node, boolean negated) {
    if (node.has("relid")) {
      return Stream.ofNullable(negated ? names.relations().get(node.number("relid")) : null)
          .map(Dictionary.Relation::id);
    }
    boolean turns =
        node.get("boolop").word().equals("not")
            || (node.is("SUBLINK") && node.number("subLinkType") == 1);
    return children(node).stream().flatMap(child -> excluding(child, negated != turns));
  }

  /** Beside the parts that test the user, others may test the row alone, as NOT deleted does. */
  private boolean opensIn(Session session) {
    List<Node> parts =
        root.get("boolop").word().equals("and") ? root.get("args").items() : List.of(root);
    List<Node> personal =
        parts.stream()
            .filter(
                part ->
                    part.contains(
                        node -> asksSession(node) || isOwnFunction(node) || node.is("SUBLINK")))
            .toList();
    return personal.stream().allMatch(in(session)::holds)
        && !personal.stream().allMatch(in(Session.SIGNED_IN)::holds)
        && (personal.size() == parts.size() || !keys.isEmpty());
  }

  private @Nullable List<String> selfChecked(Node node) {
    String operator = node.get("boolop").word();
    if (selfCompared.isEmpty() && in(Session.SIGNED_IN).holds(node)) {
      return List.of();
    } else if (operator.equals("and") || operator.equals("or")) {
      List<List<String>> ways = new ArrayList<>();
      node.get("args")
          .items()
          .forEach(part -> Stream.ofNullable(selfChecked(part)).forEach(ways::add));
      return operator.equals("or")
          ? ways.stream().min(Comparator.comparing(List::size)).orElse(null)
          : ways.size() < node.get("args").items().size()
              ? null
              : ways.stream().flatMap(List::stream).distinct().toList();
    }
    boolean asksOthers =
        node.contains(part -> part.has("relid") || (isOwnFunction(part) && !asksSession(part)));
    List<String> columns = ownColumns(node, 0);
    return asksOthers || columns.isEmpty() ? null : columns;
  }

  /** The columns of the policy's table in a node that stands in so many subqueries. */
  private List<String> ownColumns(Node node, int depth) {
    if (node.is("VAR")) {
      return table != null && node.number("varlevelsup") == depth
          ? table.columns(node.number("varattno"))
          : List.of();
    }
    return children(node).stream()
        .flatMap(child -> ownColumns(child, node.is("QUERY") ? depth + 1 : depth).stream())
        .distinct()
        .toList();
  }

  private static Collection<Node> children(Node node) {
    return node.hasFields() ? node.fields().values() : node.items();
  }

  private void walk(Node node) {
    List<Node> arguments = node.get("args").items();
    if (node.is("VAR")) {
      metadataColumn |=
          name(node).filter(id -> "raw_user_meta_data".equals(id.column())).isPresent();
    } else if (node.has("opno") && arguments.size() == 2) {
      compare(node, Evaluation.bare(arguments.get(0)), Evaluation.bare(arguments.get(1)));
    } else if (isOwnFunction(node)) {
      arguments.stream().map(Evaluation::bare).forEach(this::noteKey);
    } else if (node.is("SUBLINK") && node.get("testexpr").is("OPEXPR")) {
      // In "team IN (SELECT team FROM t)", both are the outer column if t has none of that name.
      Node left = Evaluation.bare(node.get("testexpr").get("args").item(1));
      Node right = Evaluation.bare(node.get("subselect").get("targetList").item(1).get("expr"));
      if (left.is("VAR") && right.is("VAR")) {
        Column outer = Column.of(left);
        if (Column.of(right).equals(new Column(outer.level() + 1, outer.entry(), outer.number()))) {
          name(left).ifPresent(selfCompared::add);
        }
      }
    }
    if (node.is("QUERY")) {
      queries.add(node);
    }
    children(node).forEach(this::walk);
    queries.remove(node);
  }

  private void compare(Node operator, Node left, Node right) {
    boolean test = !operator.has("opresulttype") || operator.number("opresulttype") == BOOLEAN;
    if (test && left.is("VAR") && right.is("VAR") && Column.of(left).equals(Column.of(right))) {
      name(left).ifPresent(selfCompared::add);
    } else if (Evaluation.isEquality(names, operator)
        || Evaluation.function(names, operator).endsWith("ne")) {
      for (List<Node> sides : List.of(List.of(left, right), List.of(right, left))) {
        Node other = sides.get(1);
        boolean looksUp =
            other.is("PARAM")
                || other.contains(part -> part.has("relid"))
                || (other.is("VAR") && other.number("varlevelsup") < queries.size());
        if (looksUp || other.contains(Evaluation::asksSession)) {
          noteKey(sides.get(0));
        }
      }
    }
  }

  private void noteKey(Node node) {
    if (node.is("VAR") && node.number("varattno") > 0) {
      keys.addAll(ownColumns(node, queries.size()));
    }
  }

  /** A column of a subquery's result goes by the policy's table and the name that it has there. */
  private Optional<ObjectId> name(Node variable) {
    Column column = Column.of(variable);
    int level = queries.size() - 1 - (int) column.level();
    Node entry = level < 0 ? Node.NIL : new QueryNode(queries.get(level)).entry(column.entry());
    Dictionary.Relation of =
        entry.has("relid") ? names.relations().get(entry.number("relid")) : table;
    if (of == null || of.id().kind() != ObjectKind.TABLE || column.number() <= 0) {
      return Optional.empty();
    }
    return Optional.of(
        of.id()
            .withColumn(
                level < 0 || entry.has("relid")
                    ? of.columns(column.number()).get(0)
                    : entry
                        .get("eref")
                        .get("colnames")
                        .item(column.number())
                        .word()
                        .replace("\"", "")));
  }

  private boolean readsTokenMetadata() {
    List<String> texts =
        root.all().stream()
            .filter(node -> node.is("CONST") && !node.flag("constisnull"))
            .map(node -> new String(node.datum(), ISO_8859_1))
            .toList();
    return texts.stream().anyMatch(text -> METADATA.matcher(text).find())
        && (texts.stream().anyMatch(text -> text.contains("jwt"))
            || root.contains(
                node ->
                    isOwnFunction(node) && Evaluation.function(names, node).matches(".*jwt.*|")));
  }
}
