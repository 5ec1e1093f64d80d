package io.github.pgintrospect.access.internal.tree;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out a policy's expression as far as that can be done without a row. */
record Evaluation(Dictionary names, Evaluation.Session session) {
  /** What is assumed of the session. */
  enum Session {
    /** Nothing, and only what the planner reduces to a constant counts. */
    PLANNED,
    ANY,
    SIGNED_IN,
    /** The setting that names the user was never made. */
    UNSET,
    /** It was made in an earlier transaction, which leaves it empty. */
    EMPTY
  }

  /** The values that are neither a Boolean, a Long, a String nor a {@link Column}. */
  enum Special {
    NULL,
    /** Something that is not null. */
    USER,
    UNKNOWN
  }

  /** A column, as the query in which it stands refers to it. */
  record Column(long level, long entry, long number) {
    static Column of(Node variable) {
      return new Column(
          variable.number("varlevelsup"), variable.number("varno"), variable.number("varattno"));
    }
  }

  static final long BOOLEAN = 16;
  private static final long NAME = 19;
  private static final long CURRENT_SETTING = 2077;
  private static final long CURRENT_SETTING_OR_NULL = 3294;

  /** By the OID of its function, what a comparison of booleans, integers or texts holds for. */
  private static final Map<Long, IntPredicate> COMPARISONS =
      Map.of(
          60L, order -> order == 0,
          65L, order -> order == 0,
          67L, order -> order == 0,
          84L, order -> order != 0,
          144L, order -> order != 0,
          157L, order -> order != 0,
          66L, order -> order < 0,
          147L, order -> order > 0,
          149L, order -> order <= 0,
          150L, order -> order >= 0);

  /** The comparisons of names, each with that of texts. */
  private static final Map<Long, Long> WITH_NAMES =
      Map.of(62L, 67L, 240L, 67L, 247L, 67L, 659L, 157L, 245L, 157L, 252L, 157L);

  private static final Pattern EQUALITY =
      Pattern.compile("(?!.*regex).*eq(_?(text|name|date|timestamp(tz)?))?");

  /** The built-in functions that make something of NULL. */
  private static final Pattern LENIENT =
      Pattern.compile("concat.*|format|array_.*|num_.*|.*_build_.*|pg_typeof|quote_nullable");

  /** A Boolean, a Long or a String if an expression is constant, and else null. */
  static @Nullable Object value(Node expression) {
    Object value = new Evaluation(new Dictionary(), Session.ANY).of(expression);
    if (value instanceof String bytes) {
      String text = new String(bytes.getBytes(ISO_8859_1), StandardCharsets.UTF_8);
      return text.indexOf('\uFFFD') < 0 ? text : null;
    }
    return value instanceof Boolean || value instanceof Long ? value : null;
  }

  boolean holds(Node expression) {
    return of(expression).equals(true);
  }

  boolean fails(Node expression) {
    Object value = of(expression);
    return value.equals(false) || value == Special.NULL;
  }

  /** An expression without its casts, and without a SELECT that only wraps it. */
  static Node bare(Node node) {
    Node query = node.get("subselect");
    if (node.is("RELABELTYPE") || node.is("COERCEVIAIO") || node.is("COLLATEEXPR")) {
      return bare(node.get("arg"));
    } else if (node.is("FUNCEXPR") && node.number("funcformat") % 3 != 0) {
      return bare(node.get("args").item(1));
    } else if (node.is("SUBLINK") && node.number("subLinkType") == 4 && isOneRow(query)) {
      Node value = query.get("targetList").item(1).get("expr");
      return value.contains(part -> part.is("VAR")) ? node : bare(value);
    }
    return node;
  }

  static boolean isOneRow(Node query) {
    return Stream.of("rtable", "havingQual", "limitCount", "limitOffset").noneMatch(query::has)
        && !query.get("jointree").has("quals")
        && !query.flag("hasTargetSRFs");
  }

  /** The name of the function behind a call or an operator; empty if it is not known. */
  static String function(Dictionary names, Node node) {
    Dictionary.Routine routine = names.routines().get(References.routine(node));
    return routine == null ? "" : routine.id().name();
  }

  static boolean isEquality(Dictionary names, Node node) {
    return node.has("opfuncid") && EQUALITY.matcher(function(names, node)).matches();
  }

  /** Whether a node's value comes from the session, and not from the row. */
  static boolean asksSession(Node node) {
    long function = References.routine(node);
    return (node.is("SQLVALUEFUNCTION") && node.number("type") == NAME)
        || function == CURRENT_SETTING
        || function == CURRENT_SETTING_OR_NULL
        || (isOwnFunction(node) && node.number("funcresulttype") != BOOLEAN && !hasColumn(node));
  }

  static boolean isOwnFunction(Node node) {
    return node.is("FUNCEXPR") && node.number("funcid") >= References.FIRST_USER_OID;
  }

  private static boolean hasColumn(Node node) {
    return node.contains(part -> part.is("VAR"));
  }

  private Object of(Node wrapped) {
    Node node = session == Session.PLANNED ? wrapped : bare(wrapped);
    List<Node> arguments = node.get("args").items();
    return switch (node.word()) {
      case "CONST" -> constant(node);
      case "VAR" -> Column.of(node);
      case "SQLVALUEFUNCTION" ->
          session != Session.PLANNED && asksSession(node) ? Special.USER : Special.UNKNOWN;
      case "BOOLEXPR" ->
          logic(node.get("boolop").word(), arguments.stream().map(this::of).toList());
      case "NULLTEST" -> {
        Object value = of(node.get("arg"));
        yield isKnown(value)
            ? (value == Special.NULL) == (node.number("nulltesttype") == 0)
            : Special.UNKNOWN;
      }
      case "BOOLEANTEST" -> {
        Object value = of(node.get("arg"));
        long test = node.number("booltesttype"); // TRUE, FALSE and UNKNOWN, each and its opposite
        Object sought = List.of(true, false, Special.NULL).get((int) test / 2);
        yield value instanceof Boolean || value == Special.NULL
            ? value.equals(sought) == (test % 2 == 0)
            : Special.UNKNOWN;
      }
      case "COALESCEEXPR", "COALESCE" ->
          arguments.stream()
              .map(this::of)
              .filter(value -> value != Special.NULL)
              .findFirst()
              .orElse(Special.NULL);
      case "NULLIFEXPR" -> {
        Object value = of(arguments.get(0));
        Object other = of(arguments.get(1));
        yield value instanceof String && value.equals(other)
            ? Special.NULL
            : isKnown(value) && other instanceof String ? value : Special.UNKNOWN;
      }
      case "CASEEXPR", "CASE" -> node.has("arg") ? Special.UNKNOWN : branch(node);
      case "DISTINCTEXPR" -> {
        Object left = of(arguments.get(0));
        Object right = of(arguments.get(1));
        yield (left == Special.NULL || right == Special.NULL) && isKnown(left) && isKnown(right)
            ? !left.equals(right)
            : Special.UNKNOWN;
      }
      case "OPEXPR", "FUNCEXPR" -> call(node, arguments.stream().map(this::of).toList());
      case "SCALARARRAYOPEXPR" ->
          arguments.get(1).has("elements")
              ? logic(
                  node.flag("useOr") ? "or" : "and",
                  arguments.get(1).get("elements").items().stream()
                      .map(each -> call(node, List.of(of(arguments.get(0)), of(each))))
                      .toList())
              : Special.UNKNOWN;
      default -> Special.UNKNOWN;
    };
  }

  private static boolean isKnown(Object value) {
    return value != Special.UNKNOWN && !(value instanceof Column);
  }

  private static Object constant(Node node) {
    if (node.flag("constisnull")) {
      return Special.NULL;
    }
    byte[] bytes = node.datum();
    return switch ((int) node.number("consttype")) {
      case 16 -> IntStream.range(0, bytes.length).anyMatch(i -> bytes[i] != 0);
      case 23 -> (long) References.integer(node);
      case 26 -> Integer.toUnsignedLong(References.integer(node));
      case 19, 705 -> new String(bytes, ISO_8859_1).replaceFirst("(?s)\0.*", "");
      case 25, 1043 -> new String(bytes, 4, bytes.length - 4, ISO_8859_1);
      default -> Special.UNKNOWN;
    };
  }

  private static Object logic(String operator, List<Object> values) {
    if (operator.equals("not")) {
      Object value = values.get(0);
      return value instanceof Boolean known
          ? !known
          : value == Special.NULL ? value : Special.UNKNOWN;
    }
    boolean decisive = operator.equals("or");
    if (values.contains(decisive)) {
      return decisive;
    } else if (!values.stream()
        .allMatch(value -> value instanceof Boolean || value == Special.NULL)) {
      return Special.UNKNOWN;
    }
    return values.contains(Special.NULL) ? Special.NULL : !decisive;
  }

  private Object branch(Node node) {
    for (Node when : node.get("args").items()) {
      if (!fails(when.get("expr"))) {
        return holds(when.get("expr")) ? of(when.get("result")) : Special.UNKNOWN;
      }
    }
    return of(node.get("defresult"));
  }

  private Object call(Node node, List<Object> values) {
    long function = References.routine(node);
    IntPredicate comparison = COMPARISONS.get(WITH_NAMES.getOrDefault(function, function));
    String text = session == Session.ANY ? Texts.call(function, values) : null;
    if (text != null) {
      return text;
    } else if (comparison != null && values.contains(Special.NULL)) {
      return Special.NULL;
    } else if (comparison != null
        && values.stream().allMatch(value -> isKnown(value) && value != Special.USER)
        && values.get(0).getClass() == values.get(1).getClass()) {
      return comparison.test(
          values.get(0) instanceof Long left && values.get(1) instanceof Long right
              ? left.compareTo(right)
              : values.get(0).equals(values.get(1)) ? 0 : 1);
    } else if (session == Session.PLANNED || session == Session.ANY) {
      return Special.UNKNOWN;
    } else if (asksSession(node)) {
      return user(function, values);
    } else if (isEquality(names, node) && !values.contains(Special.NULL)) {
      // Supabase and PostgREST give this role to everybody who is signed in.
      boolean signedIn = values.contains(Special.USER) && values.contains("authenticated");
      boolean same = values.get(0) instanceof Column && values.get(0).equals(values.get(1));
      return signedIn || same ? true : Special.UNKNOWN;
    }
    boolean strict =
        function < References.FIRST_USER_OID && !LENIENT.matcher(function(names, node)).matches();
    return strict && values.contains(Special.NULL) ? Special.NULL : Special.UNKNOWN;
  }

  private Object user(long function, List<Object> values) {
    if (session == Session.SIGNED_IN) {
      return Special.USER;
    } else if (function != CURRENT_SETTING && function != CURRENT_SETTING_OR_NULL) {
      return Special.NULL;
    }
    // Unless it is told otherwise, current_setting fails for a setting that was never made.
    return session == Session.EMPTY ? "" : values.contains(true) ? Special.NULL : Special.UNKNOWN;
  }
}
