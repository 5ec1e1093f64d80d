package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.Unanalysed;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.SequenceColumn;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The views of {@code information_schema} leave out what a role has no privilege on. So a check of
 * the schema can pass as the owner and fail as the role, though the server denies nothing.
 */
public enum Visibility {
  TABLES(
      "tables|views|foreign_tables|foreign_table_options",
      ObjectKind.TABLE,
      true,
      "REFERENCES SELECT INSERT UPDATE DELETE TRUNCATE TRIGGER"),
  COLUMNS(
      "columns|column_options|key_column_usage",
      ObjectKind.TABLE,
      false,
      "REFERENCES SELECT INSERT UPDATE"),
  CONSTRAINTS(
      "table_constraints|referential_constraints|triggers",
      ObjectKind.TABLE,
      true,
      "REFERENCES INSERT UPDATE DELETE TRUNCATE TRIGGER"),
  SEQUENCES("sequences", ObjectKind.SEQUENCE, false, "SELECT USAGE UPDATE"),
  ROUTINES("routines|parameters", ObjectKind.ROUTINE, false, "EXECUTE"),
  SCHEMAS("schemata", ObjectKind.SCHEMA, false, "USAGE CREATE");

  private static final String SAME_FOR_ALL =
      "sql_.*|information_schema_catalog_name|character_sets|collation.*";
  private static final int MOST_LISTED = 10;

  private final String views;
  private final ObjectKind kind;
  private final boolean anyColumn;

  /** Any one shows an object. The first gives the least else. */
  private final String privileges;

  Visibility(String views, ObjectKind kind, boolean anyColumn, String privileges) {
    this.views = views;
    this.kind = kind;
    this.anyColumn = anyColumn;
    this.privileges = privileges;
  }

  /**
   * Returns what keeps the sequences visible to a tool that lists them all at each start, as
   * Hibernate does. What other readers look for is not known, so they get a {@linkplain #gaps gap}.
   */
  public static Map<Check, Cause> checks(Map<Check, Cause> work, Reach reach) {
    Map<Check, Cause> found = new LinkedHashMap<>();
    work.forEach(
        (read, cause) -> {
          if (read.capacity() == Capacity.STARTUP
              && viewOf(read).equals(Optional.of("sequences"))) {
            for (ObjectId id : SEQUENCES.listed(reach)) {
              found.putIfAbsent(
                  new Check(
                      read.role(),
                      read.capacity(),
                      SEQUENCES.anyOf(),
                      id,
                      false,
                      true,
                      false,
                      null),
                  new Cause(cause.source(), "to see it in information_schema.sequences"));
            }
          }
        });
    return found;
  }

  /** Names each view that was read and may hide something. With a database, names what it hides. */
  public static Map<Unanalysed, Cause> gaps(
      String role, Map<Check, Cause> work, @Nullable Reach reach, Holdings holdings) {
    Map<String, Cause> views = new LinkedHashMap<>();
    work.forEach((read, cause) -> viewOf(read).ifPresent(view -> views.putIfAbsent(view, cause)));
    Map<Unanalysed, Cause> gaps = new LinkedHashMap<>();
    views.forEach(
        (view, cause) ->
            hides(view, reach, holdings)
                .ifPresent(
                    what ->
                        gaps.put(
                            new Unanalysed(role, "information_schema." + view + what), cause)));
    return gaps;
  }

  private static Optional<String> hides(String view, @Nullable Reach reach, Holdings holdings) {
    for (Visibility rule : values()) {
      if (view.matches(rule.views)) {
        String mend =
            " %s on a %s keeps it visible.".formatted(rule.anyOf().get(0), Words.of(rule.kind));
        if (reach == null) {
          return Optional.of(
              " hides what a role has no privilege on, so a check of the schema may fail as the role."
                  + mend);
        }
        List<String> hidden =
            rule.listed(reach).stream()
                .filter(id -> !holdings.pass(rule.anyOf(), id, rule.anyColumn))
                .map(ObjectId::toString)
                .toList();
        return hidden.isEmpty()
            ? Optional.empty()
            : Optional.of(
                " will hide %s from the role, so a check of the schema may fail.%s"
                    .formatted(Words.some(hidden, MOST_LISTED), mend));
      }
    }
    return view.matches(SAME_FOR_ALL)
        ? Optional.empty()
        : Optional.of(
            " shows a role only what it owns, holds or belongs to, so it may show this role less.");
  }

  private static Optional<String> viewOf(Check check) {
    ObjectId id = check.object().withoutColumn();
    return id.kind() == ObjectKind.TABLE
            && "information_schema".equals(id.schema())
            && !id.name().startsWith("_")
        ? Optional.of(id.name())
        : Optional.empty();
  }

  private List<String> anyOf() {
    return List.of(privileges.split(" "));
  }

  private List<ObjectId> listed(Reach reach) {
    return reach
        .nearby()
        .filter(object -> object.id().kind() == kind && !isNeverListed(object))
        .map(SecuredObject::id)
        .sorted()
        .toList();
  }

  private static boolean isNeverListed(SecuredObject object) {
    SequenceDetails sequence = object.sequence();
    return sequence == null
        ? object.relation() != null
            && object.relation().form() == RelationDetails.Form.MATERIALIZED_VIEW
        : sequence.columns().stream()
            .anyMatch(column -> column.use() == SequenceColumn.Use.IDENTITY);
  }
}
