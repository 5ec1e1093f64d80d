package io.github.pgintrospect.access.internal.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What trees refer to, and a {@link Dictionary} must therefore hold before they are read. */
public record References(
    Set<Long> relations, Set<Long> routines, Set<Long> types, Set<String> sequenceNames) {
  /** Lower OIDs are those of built-in objects. */
  public static final long FIRST_USER_OID = 16384;

  private static final long REGCLASS = 2205;
  private static final long TEXT_TO_REGCLASS = 1079;
  private static final long GET_SERIAL_SEQUENCE = 1665;

  /** json_populate_record, json_to_record, and their forms for sets and for jsonb. */
  private static final Set<Long> FROM_JSON =
      Set.of(3960L, 3961L, 3204L, 3205L, 3209L, 3475L, 3490L, 3491L);

  /** Stands between a table and its column in a late name. No text of the server has it. */
  public static final char COLUMN = 0;

  public References() {
    this(new HashSet<>(), new HashSet<>(), new HashSet<>(), new HashSet<>());
  }

  /** Adds what a stored tree refers to. One that cannot be read is reported where it is used. */
  public Node parse(String text) {
    try {
      Node tree = Node.parse(text);
      add(tree);
      return tree;
    } catch (Node.UnknownShape e) {
      return Node.parse("{UNREADABLE :text <>}");
    }
  }

  /** The same for a stored list of expressions. */
  public List<Node> parseAll(String text) {
    Node list = parse(text);
    return list.hasFields() ? List.of(list) : list.items();
  }

  public void addAll(References other) {
    relations.addAll(other.relations);
    routines.addAll(other.routines);
    types.addAll(other.types);
    sequenceNames.addAll(other.sequenceNames);
  }

  public void add(Node tree) {
    for (Node node : tree.all()) {
      addIfAny(relations, node.has("relid") ? node.number("relid") : namedRelation(node));
      addIfAny(routines, routine(node));
      addIfAny(types, type(node));
      types.addAll(parsedTypes(node));
      String name = lateName(node);
      if (name != null) {
        sequenceNames.add(name);
      }
    }
  }

  private static void addIfAny(Set<Long> oids, long oid) {
    if (oid != 0) {
      oids.add(oid);
    }
  }

  /** The routine that a node calls, or 0. */
  static long routine(Node node) {
    return first(node, List.of("funcid", "opfuncid", "aggfnoid", "winfnoid"));
  }

  /** The type, not built in, of which a node makes a value, or 0. */
  static long type(Node node) {
    long oid = first(node, List.of("resulttype", "paramtype", "consttype"));
    return oid < FIRST_USER_OID ? 0 : oid;
  }

  /** The types, not built in, of the values that a node makes out of JSON or XML. */
  static List<Long> parsedTypes(Node node) {
    boolean populates = node.is("FUNCEXPR") && FROM_JSON.contains(node.number("funcid"));
    return Stream.of(
            populates ? Stream.of(node.get("funcresulttype")) : Stream.<Node>of(),
            node.is("JSONRETURNING") ? Stream.of(node.get("typid")) : Stream.<Node>of(),
            // A list of types starts with a letter.
            node.is("TABLEFUNC")
                ? node.get("coltypes").items().stream().skip(1)
                : Stream.<Node>of(),
            node.has("funccoltypes") && FROM_JSON.contains(routine(node.get("funcexpr")))
                ? node.get("funccoltypes").items().stream().skip(1)
                : Stream.<Node>of())
        .flatMap(each -> each)
        .map(Node::number)
        .filter(oid -> oid >= FIRST_USER_OID)
        .toList();
  }

  private static long first(Node node, List<String> fields) {
    for (String field : fields) {
      if (node.has(field)) {
        return node.number(field);
      }
    }
    return 0;
  }

  /** The relation in a constant of the type regclass, or 0. */
  static long namedRelation(Node node) {
    if (!node.is("CONST") || node.number("consttype") != REGCLASS || node.flag("constisnull")) {
      return 0;
    }
    return Integer.toUnsignedLong(integer(node));
  }

  /** The value of a constant of four bytes. */
  static int integer(Node node) {
    // The bytes are in the order of the server's processor, and the unused ones are zero.
    ByteBuffer bytes = ByteBuffer.wrap(node.datum());
    int little = bytes.order(ByteOrder.LITTLE_ENDIAN).getInt(0);
    return little != 0 ? little : bytes.order(ByteOrder.BIG_ENDIAN).getInt(bytes.limit() - 4);
  }

  /**
   * The name in {@code 'name'::text::regclass}, which is looked up anew at each call. For {@code
   * pg_get_serial_sequence}, its table and its {@link #COLUMN}.
   */
  static @Nullable String lateName(Node node) {
    if (!calls(node, TEXT_TO_REGCLASS)) {
      return null;
    }
    Node name = node.get("args").item(1);
    if (!calls(name, GET_SERIAL_SEQUENCE)) {
      return text(name);
    }
    String table = text(name.get("args").item(1));
    String column = text(name.get("args").item(2));
    return table == null || column == null ? null : table + COLUMN + column;
  }

  private static boolean calls(Node node, long routine) {
    return node.is("FUNCEXPR") && node.number("funcid") == routine;
  }

  private static @Nullable String text(Node constant) {
    byte[] text = constant.datum();
    return text.length > 4 ? new String(text, 4, text.length - 4, UTF_8) : null;
  }
}
