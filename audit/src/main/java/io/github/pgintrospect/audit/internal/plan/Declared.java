package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The work that the user has said must go on, as it bears on one database. */
final class Declared {
  private final AccessModel model;
  private final List<Observation> observations;
  private final List<Check> checks = new ArrayList<>();

  /** The roles of which all work is known. */
  private final Set<String> complete = new HashSet<>();

  private final Map<String, OwnersWork> owners = new TreeMap<>();
  private final Set<String> notes = new LinkedHashSet<>();

  Declared(AccessModel model, List<Observation> observations) {
    this.model = model;
    this.observations = observations;
    Set<String> partial = new TreeSet<>();
    for (Observation each : observations) {
      if (each instanceof Check check && model.findRole(check.role()).isPresent()) {
        add(check);
      } else if (each instanceof Observation.OwnerWork) {
        owners.computeIfAbsent(each.role(), role -> new OwnersWork(role, observations, model));
      } else if (each instanceof Observation.Unanalysed gap) {
        notes.add("Not analysed, for " + SqlText.name(gap.role()) + ": " + gap.what());
        partial.add(gap.role());
      }
    }
    partial.retainAll(complete);
    complete.removeAll(partial);
    if (!partial.isEmpty()) {
      notes.add(
          "Since that may need more, what is granted by name to "
              + Words.roles(partial)
              + " still counts as meant.");
    }
  }

  private void add(Check check) {
    ObjectId id = object(check);
    if (model.findObject(id.withoutColumn()).isEmpty()) {
      if (!"pg_catalog".equals(id.schema()) && !"information_schema".equals(id.schema())) {
        notes.add(
            "The needs name " + id.withoutColumn().describe() + ", which this database lacks.");
      }
    } else if (check.boundAs() == null
        || check.boundAs().equals(Snapshot.PUBLIC)
        || check.boundAs().equals(check.role())
        || model.inheritedRoles(check.role()).containsKey(check.boundAs())) {
      checks.add(check);
      if (id.schema() != null && isOwnWork(check)) {
        complete.add(check.role());
      }
    }
  }

  /** Whether a role was seen to act, as opposed to lending its rights as an owner. */
  static boolean isOwnWork(Observation observation) {
    return observation instanceof Check check && check.capacity() != Capacity.OWNER;
  }

  /** The database that was recorded may have had any name. */
  private ObjectId object(Check check) {
    return check.object().kind() == ObjectKind.DATABASE
        ? ObjectId.of(ObjectKind.DATABASE, model.snapshot().database())
        : check.object();
  }

  List<String> notes() {
    return List.copyOf(notes);
  }

  boolean knowsAllOf(String role) {
    return complete.contains(role);
  }

  /** The work of a role for which the server shows no check, if it does any. */
  Optional<OwnersWork> ownersWork(String role) {
    return Optional.ofNullable(owners.get(role));
  }

  /** Whether it is known what is done with a grant. For PUBLIC, any role's needs say that. */
  boolean covers(String grantee, Logins logins) {
    if (grantee.equals(Snapshot.PUBLIC) || complete.isEmpty()) {
      return !complete.isEmpty();
    }
    List<String> users = logins.using(grantee);
    return (logins.isStranger(grantee) && complete.contains(grantee))
        || (users.isEmpty() ? complete.contains(grantee) : complete.containsAll(users));
  }

  <T extends Observation> Stream<T> all(Class<T> type) {
    return observations.stream()
        .filter(type::isInstance)
        .map(type::cast)
        .filter(each -> model.findRole(each.role()).isPresent());
  }

  /** The commands on tables and views, which row security can stop though every check is passed. */
  Map<ObjectId, Set<Work>> work() {
    Map<ObjectId, Set<Work>> work = new HashMap<>();
    for (Check check : checks) {
      ObjectId table = check.object().withoutColumn();
      // To lock rows takes UPDATE on any column, and is no update.
      Workload.ROW_COMMANDS.stream()
          .filter(command -> table.kind() == ObjectKind.TABLE && check.capacity() != Capacity.OWNER)
          .filter(
              command ->
                  check.anyOf().get(0).equals(command.sqlName())
                      && Need.isHeld(model, check.role(), command.sqlName(), check.object()))
          .filter(command -> hasColumn(check.object()))
          .forEach(
              command ->
                  work.computeIfAbsent(table, key -> new LinkedHashSet<>())
                      .add(new Work(check.role(), command, check.object())));
    }
    return work;
  }

  /**
   * The privileges for the checks that pass today and not in a changed model, and for owners' work.
   */
  List<Need> lostIn(AccessModel after) {
    Map<Candidate.Entry, Set<ObjectId>> lost = new LinkedHashMap<>();
    for (Check check : checks.stream().sorted(Comparator.comparing(Check::anyColumn)).toList()) {
      Candidate.Entry used = passing(check, model);
      if (used != null && passing(check, after) == null) {
        Set<ObjectId> parts =
            lost.computeIfAbsent(
                new Candidate.Entry(
                    used.grantee(), used.privilege(), used.object().withoutColumn()),
                key -> new LinkedHashSet<>());
        if (!check.anyColumn() || parts.isEmpty()) {
          parts.add(used.object());
        }
      }
    }
    List<Need> needs = new ArrayList<>();
    owners.forEach(
        (role, work) -> {
          for (SecuredObject object : model.snapshot().objects()) {
            for (String privilege :
                object.system() ? Set.<String>of() : work.mayNeed(object.id())) {
              String words =
                  privilege
                      + " on "
                      + object.id()
                      + " by "
                      + SqlText.name(role)
                      + ", which its work may need";
              needs.add(
                  new Need(role, privilege, object.id(), words, "which its work may need", true));
            }
          }
        });
    lost.forEach(
        (entry, parts) -> {
          ObjectId whole = entry.object();
          List<ObjectId> columns = columns(whole);
          boolean all =
              parts.contains(whole)
                  || (!columns.isEmpty()
                      && parts.containsAll(columns)
                      && model.has(entry.grantee(), entry.privilege(), whole));
          String work =
              entry.privilege()
                  + " on "
                  + whole
                  + " by "
                  + SqlText.name(entry.grantee())
                  + ", which its needs include";
          (all ? Set.of(whole) : parts)
              .forEach(
                  id ->
                      needs.add(
                          new Need(
                              entry.grantee(),
                              entry.privilege(),
                              id,
                              work,
                              "which its needs include",
                              true)));
        });
    return needs;
  }

  private Candidate.@Nullable Entry passing(Check check, AccessModel in) {
    ObjectId id = object(check);
    List<ObjectId> choices = new ArrayList<>(hasColumn(id) ? List.of(id) : List.of());
    choices.addAll(check.anyColumn() ? columns(id.withoutColumn()) : List.of());
    choices.add(id.withoutColumn());
    for (ObjectId choice : choices) {
      for (String privilege : check.anyOf()) {
        if (Need.isHeld(in, check.role(), privilege, choice)) {
          return new Candidate.Entry(check.role(), privilege, choice);
        }
      }
    }
    return null;
  }

  /** A recording may be older than the table. */
  private boolean hasColumn(ObjectId id) {
    List<ObjectId> columns = id.column() == null ? List.of() : columns(id.withoutColumn());
    return columns.isEmpty() || columns.contains(id);
  }

  private List<ObjectId> columns(ObjectId table) {
    return model
        .findObject(table)
        .map(SecuredObject::relation)
        .map(RelationDetails::structure)
        .stream()
        .flatMap(structure -> structure.columns().stream())
        .map(table::withColumn)
        .toList();
  }
}
