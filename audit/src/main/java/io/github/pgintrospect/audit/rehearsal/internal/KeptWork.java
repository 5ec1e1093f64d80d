package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.internal.RecordingReader;
import io.github.pgintrospect.audit.rehearsal.BrokenNeed;
import io.github.pgintrospect.internal.sql.Script;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one role must go on being able to do. SQL is analysed before the migration and again after
 * it. A recording cannot be, so the model says what more its tables have come to need.
 */
public final class KeptWork {
  /** What is wrong. Two that read alike are the same, whoever needs it. */
  private record Problem(String role, String words, List<String> sql) {}

  private final String role;
  private final Path file;
  private final @Nullable String script;
  private final List<BrokenNeed> unparsable = new ArrayList<>();
  private String recordedAs;
  private Map<Observation, Cause> before = Map.of();
  private Map<Observation, Cause> after = Map.of();

  /** Reads the file. */
  public KeptWork(String role, Path file) throws IOException {
    this.role = role;
    this.file = file;
    recordedAs = role;
    String text = SavedText.readAll(file, RecordingReader.MAX_MEGABYTES);
    script = RecordingReader.isRecording(file, text) ? null : text;
    if (script == null) {
      before = Needs.read(file).observations();
      after = before;
      recordedAs = Needs.of(before).forRole(role).recordedAs().orElse(role);
    }
  }

  /** The role may be one that the migration makes. */
  public void observeBefore(Access access, AccessModel model) throws SQLException {
    if (script != null && model.findRole(role).isPresent()) {
      before = access.needs(role, script);
    }
  }

  /** Runs inside the rehearsal. */
  public void observeAfter(Access access, Snapshot snapshot) throws SQLException {
    if (snapshot.roles().stream().noneMatch(each -> each.name().equals(role))) {
      after = before;
    } else if (script != null) {
      after = new LinkedHashMap<>(access.needs(role, script));
      for (Script part : Script.read(script)) {
        if (part instanceof Script.Statement statement) {
          lookAgain(access, statement);
        }
      }
    }
  }

  /** A statement that has become unreadable may name what is gone. The server's error tells. */
  private void lookAgain(Access access, Script.Statement statement) throws SQLException {
    String source = "line " + statement.line();
    List<Observation> unread =
        after.entrySet().stream()
            .filter(each -> each.getKey() instanceof Observation.Unanalysed)
            .filter(each -> each.getValue().source().equals(source))
            .map(Map.Entry::getKey)
            .filter(each -> !before.containsKey(each))
            .toList();
    try {
      if (!unread.isEmpty()) {
        access.why(role, statement.withMarks().text());
      }
    } catch (SQLException e) {
      if (String.valueOf(e.getSQLState()).matches("(22|3F|42)...")) {
        String said = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
        unread.forEach(after::remove);
        unparsable.add(
            new BrokenNeed(
                role,
                "a statement of %s fails: %s"
                    .formatted(SqlText.name(role), said.replaceFirst("^ERROR: ", "")),
                file + ", " + source,
                List.of()));
      } else if (!"0A000".equals(e.getSQLState())) {
        throw e;
      }
    }
  }

  /** Adds what breaks, and what could not be told. */
  public void compare(
      AccessModel older, AccessModel newer, List<BrokenNeed> broken, List<String> unknown) {
    if (newer.findRole(role).isEmpty()) {
      if (older.findRole(role).isEmpty()) {
        throw new IllegalArgumentException("there is no role " + SqlText.name(role));
      }
      broken.add(new BrokenNeed(role, SqlText.name(role) + " is gone", file.toString(), List.of()));
      return;
    }
    broken.addAll(unparsable);
    Set<String> old = new HashSet<>();
    if (older.findRole(role).isPresent()) {
      problems(before, older, older).keySet().forEach(problem -> old.add(problem.words));
    }
    problems(after, newer, older)
        .forEach(
            (problem, cause) -> {
              String source = file + ", " + cause;
              if (!old.contains(problem.words)) {
                broken.add(new BrokenNeed(problem.role, problem.words, source, problem.sql));
              } else {
                unknown.add("Before the migration too, " + problem.words + " (" + source + ")");
              }
            });
    after.forEach(
        (each, cause) -> {
          if (each instanceof Observation.Unanalysed gap) {
            unknown.add(gap.what() + " (" + file + ", " + cause + ")");
          }
        });
  }

  private Map<Problem, Cause> problems(
      Map<Observation, Cause> observations, AccessModel model, AccessModel older) {
    Map<Problem, Cause> found = new LinkedHashMap<>();
    Set<List<Object>> traced = new HashSet<>();
    observations.forEach(
        (each, cause) -> {
          String who = each.role().equals(recordedAs) ? role : each.role();
          List<Problem> problems = new ArrayList<>();
          if (model.findRole(who).isEmpty()) {
            return;
          } else if (each instanceof Check check && counts(check, who, model, older)) {
            lacking(check, who, model, older).ifPresent(problems::add);
            ObjectId table = check.object().withoutColumn();
            String privilege = check.anyOf().get(0);
            if (table.kind() == ObjectKind.TABLE
                && check.capacity() != Capacity.OWNER
                && traced.add(List.of(who, privilege, table))) {
              problems.addAll(beyond(who, privilege, table, model, older));
            }
          } else if (each instanceof Observation.RoleSwitch change
              && !who.equals(change.target())
              && !isSuperuser(who, model)
              && !model.settableRoles(who).containsKey(change.target())) {
            problems.add(
                new Problem(
                    who,
                    SqlText.name(who) + " cannot SET ROLE " + SqlText.name(change.target()),
                    new GrantRole(who, change.target(), null, null, true).sql(model)));
          } else if (each instanceof Observation.Login
              && who.equals(role)
              && older.findRole(who).filter(RoleEntry::login).isPresent()
              && model.findRole(who).filter(RoleEntry::login).isEmpty()) {
            problems.add(
                new Problem(
                    who,
                    SqlText.name(who) + " cannot log in",
                    new SetAttribute(who, Attribute.LOGIN, true).sql(model)));
          }
          problems.forEach(problem -> found.putIfAbsent(problem, cause));
        });
    return found;
  }

  private static boolean isSuperuser(String who, AccessModel model) {
    return model.findRole(who).filter(RoleEntry::superuser).isPresent();
  }

  /** What a recording needs of an owner says nothing once that role's objects have changed. */
  private boolean counts(Check check, String who, AccessModel model, AccessModel older) {
    if (check.boundAs() != null) {
      return !recordedAs.equals(role) && List.of(Snapshot.PUBLIC, who).contains(check.boundAs());
    }
    return switch (check.capacity()) {
      case LOGIN -> who.equals(role);
      case SET_ROLE -> true;
      case OWNER ->
          script != null
              || (model.findObject(check.object().withoutColumn()).isPresent()
                  && older.snapshot().objects().stream()
                      .filter(each -> each.owner().equals(who))
                      .filter(each -> each.routine() != null || each.typeName().equals("view"))
                      .flatMap(each -> model.findObject(each.id()).stream())
                      .allMatch(each -> each.owner().equals(who)));
      default -> false;
    };
  }

  private static Optional<Problem> lacking(
      Check check, String who, AccessModel model, AccessModel older) {
    ObjectId id =
        check.object().kind() == ObjectKind.DATABASE
            ? ObjectId.of(ObjectKind.DATABASE, model.snapshot().database())
            : check.object();
    SecuredObject object = model.findObject(id.withoutColumn()).orElse(null);
    if (object == null && String.valueOf(id.schema()).matches("pg_.*|information_schema")) {
      // A snapshot has the server's own routines only once their grants have changed.
      return Optional.empty();
    }
    List<String> columns =
        Optional.ofNullable(object)
            .map(SecuredObject::relation)
            .map(RelationDetails::structure)
            .map(structure -> structure.columns())
            .orElse(List.of());
    if (object == null
        || (id.column() != null && !check.anyColumn() && !columns.contains(id.column()))) {
      ObjectId gone = object == null ? id.withoutColumn() : id;
      return Optional.of(new Problem(who, "there is no " + gone.describe(), List.of()));
    }
    List<ObjectId> places =
        check.anyColumn() ? columns.stream().map(id::withColumn).toList() : List.of(id);
    for (String privilege : check.anyOf()) {
      if (model.has(who, privilege, object.id())
          || places.stream().anyMatch(place -> model.has(who, privilege, place))) {
        return Optional.empty();
      }
    }
    return Optional.of(lacks(who, check.anyOf().get(0), id, model, older));
  }

  /** A role that was kept to some columns gets those that it needs, and any other the table. */
  private static Problem lacks(
      String who, String privilege, ObjectId id, AccessModel model, AccessModel older) {
    ObjectId whole = id.withoutColumn();
    boolean narrow =
        id.column() != null
            && older.findRole(who).isPresent()
            && older.findObject(whole).isPresent()
            && !older.has(who, privilege, whole)
            && new Draft(older)
                .columns(whole).stream().anyMatch(column -> older.has(who, privilege, column.id()));
    ObjectId object = narrow ? id : whole;
    return new Problem(
        who,
        SqlText.name(who) + " lacks " + privilege + " on " + object.describe(),
        new Grant(who, List.of(privilege), object).sql(model));
  }

  /** What a typical statement meets beyond the table's own grants, and did not meet before. */
  private List<Problem> beyond(
      String who, String privilege, ObjectId table, AccessModel model, AccessModel older) {
    Explanation now = why(model, who, privilege, table);
    Explanation then = model.equals(older) ? now : why(older, who, privilege, table);
    List<Problem> problems = new ArrayList<>();
    if (now == null) {
      return problems;
    }
    for (Obstacle obstacle : now.obstacles()) {
      if (then == null
          || then.obstacles().stream().noneMatch(old -> old.kind() == obstacle.kind())) {
        problems.add(new Problem(who, obstacle.reason(), List.of()));
      }
    }
    for (Explanation.Requirement need : now.requirements()) {
      if (script == null
          && !need.met()
          && !need.object().withoutColumn().equals(table)
          && !need.privilege().equals(AccessModel.OWNER)
          && (then == null || !then.requirements().contains(need))) {
        problems.add(lacks(need.role(), need.privilege(), need.object(), model, older));
      }
    }
    return problems;
  }

  private static @Nullable Explanation why(
      AccessModel model, String who, String privilege, ObjectId table) {
    try {
      return model.why(who, privilege, table);
    } catch (SQLException noSuchRoleOrTable) {
      return null;
    }
  }
}
