package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.ObjectId;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes what a stored tree means, in a form that survives an upgrade and a dump. Neither the tree
 * nor the server's printing of it does: OIDs and column numbers change with a restore, which also
 * makes implicit casts explicit, and each version adds fields and entries to the range table.
 *
 * <p>So every node is written, but of its plain values only those listed here, and only where they
 * are set. Objects and columns go by name. Reports hold hashes of this form, so any change to it
 * shows as drift.
 */
public final class Shape {
  private static final Set<String> VALUES =
      words(
          """
          op all useOr boolop subLinkType nulltesttype booltesttype jointype paramkind paramid fieldnum
          argnumber aggstar winstar winref frameOptions ignore_nulls resjunk ressortgroupref tleSortGroupRef
          nulls_first hasDistinctOn groupDistinct kind content refs ctename funcordinality strength waitPolicy
          action matchKind varreturningtype conditionname payload btype item_type unique_keys absent_on_null wrapper
          """);

  /** These repeat what is written elsewhere, or only name things. */
  private static final Set<String> DERIVED =
      words(
          """
          rtable rteperminfos alias eref join_using_alias elemexpr groupClauses exclRelTlist runCondition
          runConditionOrig
          """);

  /** The types whose values are OIDs, such as regclass, and the arrays of those. */
  private static final Set<String> REFERENCES =
      words("24 2202 2203 2204 2205 2206 3734 3769 4089 4191 1008 2207 2210 2211 3735 4090");

  /** Higher OIDs are given out by initdb or later, and so differ between servers. */
  private static final long FIXED_OIDS = 10_000;

  /**
   * A query, with the entries of its range table in the order in which its FROM clause has them.
   */
  private record Frame(Node query, @Nullable Frame outer, int depth, List<Long> sources) {}

  private final Dictionary names;
  private final Map<Long, String> labels;
  private final long table;
  private final StringBuilder out = new StringBuilder();

  private Shape(Dictionary names, Map<Long, String> labels, long table) {
    this.names = names;
    this.labels = labels;
    this.table = table;
  }

  private static Set<String> words(String text) {
    return Set.of(text.strip().split("\\s+", -1));
  }

  /**
   * Returns null if the tree has something that the dictionary lacks.
   *
   * @param labels the labels of enums, by OID
   * @param table the table of the columns that stand in no query
   */
  public static @Nullable String of(
      String tree, Dictionary names, Map<Long, String> labels, long table) {
    try {
      Shape shape = new Shape(names, labels, table);
      shape.write(Node.parse(tree), null);
      return shape.out.toString();
    } catch (Node.UnknownShape e) {
      return null;
    }
  }

  private void write(Node node, @Nullable Frame frame) {
    if (!node.hasFields()) {
      out.append(node.word()).append('(');
      node.items().forEach(item -> write(item, frame));
      out.append(')');
      return;
    }
    switch (node.word()) {
      case "RELABELTYPE", "ARRAYCOERCEEXPR" -> write(node.get("arg"), frame);
      case "VAR" -> variable(node, frame);
      case "CONST" -> constant(node);
      case "QUERY" -> query(node, frame);
      case "RANGETBLREF" -> source(node.number("rtindex"), frame);
      case "BOOLEXPR" -> {
        out.append('{').append(node.get("boolop").word());
        operands(node, frame);
        out.append('}');
      }
      default -> fields(node, frame);
    }
  }

  /** BETWEEN is stored as an AND of its own, which a restore merges with the one around it. */
  private void operands(Node node, @Nullable Frame frame) {
    String operator = node.get("boolop").word();
    for (Node operand : node.get("args").items()) {
      if (operand.get("boolop").word().equals(operator) && !operator.equals("not")) {
        operands(operand, frame);
      } else {
        write(operand, frame);
      }
    }
  }

  private void query(Node query, @Nullable Frame outer) {
    Frame frame = new Frame(query, outer, outer == null ? 0 : outer.depth + 1, new ArrayList<>());
    if (isSet(query.get("resultRelation"))) {
      out.append("write").append(query.number("commandType"));
      source(query.number("resultRelation"), frame);
    }
    write(query.get("jointree"), frame);
    out.append(
        query.has("limitCount") && query.get("limitOption").word().equals("1") ? "ties" : "");
    fields(query, frame);
  }

  private void fields(Node node, @Nullable Frame frame) {
    // Version 15 renamed CASE to CASEEXPR, WHEN to CASEWHEN, and so on.
    out.append('{')
        .append(
            node.word()
                .replace("EXPR", "")
                .replace("CASEWHEN", "WHEN")
                .replace("RANGETBLENTRY", "RTE"));
    long routine = References.routine(node);
    if (routine != 0) {
      routine(routine);
    } else if (node.is("COERCEVIAIO") || node.is("COERCETODOMAIN")) {
      type(node.number("resulttype"));
    } else if (node.is("SORTGROUPCLAUSE")) {
      oid(node.number("sortop"));
    } else if (node.has("opnos")) {
      out.append(node.get("rctype").word()).append(node.get("cmptype").word());
    } else if (node.is("TARGETENTRY")
        && frame != null
        && isSet(frame.query.get("resultRelation"))) {
      assigned(node, frame);
    }
    List<String> written = new ArrayList<>();
    node.fields()
        .forEach(
            (name, value) -> {
              if (VALUES.contains(name)
                  ? isSet(value)
                  : value.contains(any -> true)
                      && !DERIVED.contains(name)
                      && !name.equals("jointree")) {
                written.add(name);
              }
            });
    written.sort(null);
    for (String name : written) {
      out.append(':').append(name);
      write(node.get(name), frame);
    }
    out.append('}');
  }

  private static boolean isSet(Node value) {
    return value != Node.NIL && !value.word().equals("0") && !value.word().equals("false");
  }

  /** The entries of RETURNING are numbered from 1, and the others by the column that they fill. */
  private void assigned(Node entry, Frame frame) {
    if (!entry.flag("resjunk") && !frame.query.get("returningList").items().contains(entry)) {
      Node target = frame.query.get("rtable").item(frame.query.number("resultRelation"));
      column(target.number("relid"), entry.number("resno"));
    }
  }

  private void source(long index, @Nullable Frame frame) {
    if (frame == null) {
      throw new Node.UnknownShape("a table outside a query");
    }
    frame.sources.add(index);
    Node entry = frame.query.get("rtable").item(index);
    if (entry.number("rtekind") == 0) {
      relation(entry.number("relid"));
      out.append(entry.flag("inh") ? "*" : "");
    }
    fields(entry, frame);
  }

  private void variable(Node variable, @Nullable Frame own) {
    Frame frame = own;
    for (long up = variable.number("varlevelsup"); up > 0 && frame != null; up--) {
      frame = frame.outer;
    }
    long index = variable.number("varno");
    long number = variable.number("varattno");
    if (frame == null) {
      out.append("{own").append(index);
      column(table, number);
      return;
    }
    Node entry = frame.query.get("rtable").item(index);
    // Versions differ in whether a column is reached through its join, or through the grouping.
    Node through = entry.has("groupexprs") ? entry.get("groupexprs") : entry.get("joinaliasvars");
    if (through != Node.NIL && number > 0) {
      write(through.item(number), frame);
      return;
    }
    int place = frame.sources.indexOf(index);
    out.append("{var").append(frame.depth).append('.');
    out.append(place < 0 ? entry.get("eref").get("aliasname").word() : place);
    out.append(
        isSet(variable.get("varreturningtype")) ? variable.get("varreturningtype").word() : "");
    if (entry.number("rtekind") == 0) {
      column(entry.number("relid"), number);
    } else {
      // The rows of a function may have the dropped columns of a table.
      List<Node> columns = entry.get("eref").get("colnames").items();
      long dropped =
          columns.stream()
              .limit(Math.max(0, number))
              .filter(name -> name.word().equals("\"\""))
              .count();
      text(Long.toString(number - dropped));
    }
  }

  private void constant(Node constant) {
    if (constant.flag("constisnull")) {
      out.append("{null}");
      return;
    }
    long type = constant.number("consttype");
    type(type);
    byte[] bytes = constant.datum();
    long declared = constant.number("constlen");
    int length = (int) (declared > 0 ? Math.min(declared, bytes.length) : bytes.length);
    boolean references = REFERENCES.contains(Long.toString(type));
    int at = 0;
    if (references || type >= References.FIRST_USER_OID) {
      // Such a value may hold the OIDs of labels, of its own type, and in an array of its
      // elements'.
      Dictionary.Type known = names.types().get(type);
      boolean array = known != null && known.id().name().startsWith("_");
      for (ByteBuffer words = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
          at + 4 <= length;
          at += 4) {
        long word = Integer.toUnsignedLong(words.getInt(at));
        if (references && names.relations().containsKey(word)) {
          relation(word);
        } else if (references || word == type || (array && at == 12)) {
          oid(word);
        } else {
          text(labels.getOrDefault(word, Long.toString(word)));
        }
      }
    }
    text(HexFormat.of().formatHex(bytes, at, length));
  }

  private void column(long relation, long number) {
    text(number == 0 ? "" : names.relation(relation).columns(number).get(0));
  }

  private void relation(long oid) {
    ObjectId id = names.relation(oid).id();
    text(id.schema() + "." + id.name());
  }

  private void routine(long oid) {
    Dictionary.Routine routine = names.routines().get(oid);
    if (routine == null) {
      throw new Node.UnknownShape("a routine that was not read");
    }
    // Built-in routines have changed their parameters, as from anyarray to anycompatiblearray.
    ObjectId id = routine.id();
    text(oid < References.FIRST_USER_OID ? id.name() : id.schema() + "." + id.signature());
  }

  private void type(long oid) {
    Dictionary.Type type = names.types().get(oid);
    if (type != null) {
      text(type.id().schema() + "." + type.id().name());
    } else {
      oid(oid);
    }
  }

  private void oid(long oid) {
    text(oid < FIXED_OIDS ? Long.toString(oid) : "?");
  }

  private void text(String text) {
    out.append(' ').append(text.length()).append(' ').append(text);
  }
}
