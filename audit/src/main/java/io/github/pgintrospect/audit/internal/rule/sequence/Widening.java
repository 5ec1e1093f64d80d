package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SequenceDetails.Column;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.sequence.SequenceColumn.Use;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Writes the SQL that gives a sequence more room. The rules' remedies meet in one script, so all of
 * them get the same type for a sequence, and a column only ever gets its widest. Where one step
 * would fail or may stop legitimate work, all steps are comments: a key must not outgrow what
 * refers to it.
 */
record Widening(SequenceRange range) {
  private static final Pattern NUMERIC = Pattern.compile("numeric\\((\\d+),(-?\\d+)\\)");
  private static final int BIGINT_DIGITS = 19;

  /** Lets the columns hold all that the sequence gives out today. */
  Remedy ofColumns() {
    return script(range.columnsEndingBefore(range.bound()), List.of(), List.of());
  }

  /** Lets the sequence go further, and the columns with it. Empty if nothing is wider. */
  Remedy ofAll() {
    long widest = range.boundOfType(Long.MAX_VALUE);
    if (range.bound() == widest || range.details().cycle()) {
      return ofColumns();
    }
    ObjectId id = range.sequence().id();
    String bound = range.ascends() ? "MAXVALUE" : "MINVALUE";
    if (!range.endsWithItsType()) {
      return script(
          range.columnsEndingBefore(widest),
          List.of("ALTER SEQUENCE %s AS bigint NO %s".formatted(id, bound)),
          List.of(
              "Its "
                  + bound
                  + " was chosen. Values beyond it may break a format, or collide with another sequence's"));
    }
    // Integer columns leave a smallint sequence room enough, with no table rewritten.
    long integer = range.boundOfType(Integer.MAX_VALUE);
    List<Column> filled = range.filledColumns();
    boolean fitsInteger =
        range.isBefore(range.bound(), integer)
            && filled.stream().anyMatch(column -> range.bound(column) == integer)
            && filled.stream().noneMatch(column -> range.isBefore(range.bound(column), integer));
    return script(
        range.columnsEndingBefore(fitsInteger ? integer : widest),
        List.of("ALTER SEQUENCE %s AS %s".formatted(id, fitsInteger ? "integer" : "bigint")),
        List.of());
  }

  private Remedy script(List<Column> columns, List<String> last, List<String> cautions) {
    List<Upkeep> sql = new ArrayList<>();
    List<String> warnings = new ArrayList<>(cautions);
    for (Column column : columns) {
      String alter =
          "ALTER TABLE %s ALTER COLUMN %s "
              .formatted(
                  column.id().withoutColumn(), SqlText.name(String.valueOf(column.id().column())));
      String type = wider(column.type());
      if (!type.equals(column.type())) {
        sql.add(new Upkeep(column.id().withoutColumn(), alter + "TYPE " + type));
        warnings.addAll(objections(column));
      }
      if (column.use() == Use.DEFAULT) {
        // A new type keeps a narrow cast in the old default, and loses a domain's default.
        sql.add(
            new Upkeep(
                column.id().withoutColumn(),
                alter + "SET DEFAULT pg_catalog.nextval(" + literal() + ")"));
      }
    }
    last.forEach(statement -> sql.add(new Upkeep(range.sequence().id(), statement)));
    List<Remedy> parts = new ArrayList<>(warnings.stream().map(Remedy::advice).toList());
    if (columns.stream().anyMatch(column -> !wider(column.type()).equals(column.type()))) {
      parts.add(
          Remedy.advice(
              "A new type locks the table while it is rewritten. Code that declares the old type needs the new one"));
    }
    parts.add(
        warnings.isEmpty()
            ? Remedy.of(sql)
            : Remedy.of(sql).held("it may fail or stop other work, as said above"));
    return Remedy.all(parts);
  }

  /** A numeric stays one: it keeps its fractions, and cannot refer to an integer key. */
  private static String wider(String type) {
    Matcher numeric = NUMERIC.matcher(type);
    if (!numeric.matches()) {
      return type.equals("numeric") ? type : "bigint";
    }
    int scale = Integer.parseInt(numeric.group(2));
    int precision =
        Math.max(Integer.parseInt(numeric.group(1)), BIGINT_DIGITS + Math.max(scale, 0));
    return "numeric(" + precision + "," + scale + ")";
  }

  private List<String> objections(Column column) {
    List<String> objections = new ArrayList<>();
    ObjectId id = column.id();
    // A report of version 1 has a child's use of the column on the child alone.
    if (column.pinned()
        || range.details().columns().stream()
            .anyMatch(other -> other.pinned() && range.sources(other).anyMatch(id::equals))) {
      objections.add(
          "First drop the view, policy, trigger, generated column or partition key that uses "
              + id);
    }
    if (range.isAssumed(column)) {
      objections.add(
          "First widen the application's field for "
              + id
              + ", or an ORM that validates the schema will not start");
    }
    SequenceDetails.Hindrance hindrance = column.hindrance();
    if (hindrance != null) {
      objections.add(
          switch (hindrance) {
            case INHERITED ->
                id + " has its type from a parent table or a composite type. Change it there";
            case ROW_TYPE_IN_USE ->
                "First drop the column that stores whole rows of " + id.withoutColumn();
            case CALLED_WITH ->
                "First see that the functions in the checks and indexes on "
                    + id
                    + " take the wider type";
            case DOMAIN ->
                id
                    + " would lose the checks, default or scale of its domain. Give it a wider domain";
          });
    }
    return objections;
  }

  /** The sequence's name as a string constant on one line. A regclass takes no U&"..." name. */
  private String literal() {
    ObjectId id = range.sequence().id();
    String plain =
        Identifiers.quoteLiteral(Identifiers.quote(String.valueOf(id.schema()), id.name()));
    String escaped =
        plain
            .codePoints()
            .mapToObj(
                c -> Printable.isInvisible(c) ? "\\U%08X".formatted(c) : Character.toString(c))
            .collect(Collectors.joining());
    return escaped.equals(plain) || plain.startsWith("E") ? escaped : "E" + escaped;
  }
}
