package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.DataCheck;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a snapshot down to what another one saw too. Applied both ways it gives two snapshots that
 * differ only where the databases do, whatever each was allowed or asked to read.
 *
 * <p>A component that a snapshot may lack has to be copied here, or blanked if either side lacks
 * it.
 */
public final class Overlap {
  /** An array type has no ACL of its own, so it is read only with all system objects. */
  private static final ObjectId ONLY_WITH_ALL = ObjectId.of(ObjectKind.TYPE, "pg_catalog", "_bool");

  /** Likewise a routine on which nobody grants, for a snapshot that could not read types. */
  private static final ObjectId ROUTINE_ONLY_WITH_ALL =
      new ObjectId(ObjectKind.ROUTINE, "pg_catalog", "boolin", "cstring", null);

  private final AccessModel own;
  private final AccessModel other;
  private final AccessFilter filter;
  private final Set<Gap> gaps = new LinkedHashSet<>();
  private final Set<Gap.Kind> unseen = EnumSet.noneOf(Gap.Kind.class);
  private final Set<ObjectId> unspelt = new HashSet<>();
  private final AccessModel model;

  public Overlap(AccessModel own, AccessModel other, AccessFilter filter) {
    this.own = own;
    this.other = other;
    this.filter = filter;
    gaps.addAll(own.snapshot().gaps());
    gaps.addAll(other.snapshot().gaps());
    for (Gap gap : gaps) {
      unseen.add(gap.kind());
      if (gap.kind() == Gap.Kind.ARGUMENT_TYPES) {
        gap.objects().forEach(id -> unspelt.add(anyOverload(id)));
      }
    }
    Snapshot cut = cut(own.snapshot());
    model = cut.equals(own.snapshot()) ? own : AccessModel.of(cut);
  }

  /** The model of what both saw. */
  public AccessModel model() {
    return model;
  }

  /** The model of all that this side saw. */
  AccessModel whole() {
    return own;
  }

  /** The gaps of both sides, and what only this one was asked to read. */
  public Stream<Gap> gaps() {
    return gaps.stream().flatMap(gap -> gap.within(filter).stream());
  }

  private Snapshot cut(Snapshot all) {
    boolean rolePaths = sawBoth(Gap.Kind.SEARCH_PATHS);
    boolean defaults =
        sawBoth(Gap.Kind.DEFAULT_PRIVILEGES) && knowsDefaults(own) && knowsDefaults(other);
    boolean settings = rolePaths && knowsSettings(own) && knowsSettings(other);
    // The rules must see the other side's gaps, but not those that cutting adds.
    List<Gap> stated = List.copyOf(gaps);
    if (rolePaths && knowsSettings(own) != knowsSettings(other)) {
      gaps.add(
          new Gap(
              "the stored settings of roles",
              "only one snapshot has them",
              List.of(),
              Gap.Kind.OTHER));
    }
    return new Snapshot(
        all.database(),
        all.serverVersion(),
        all.serverMajor(),
        all.takenAt(),
        all.takenBy(),
        rolePaths && sawBoth(Gap.Kind.SERVER_SEARCH_PATH) ? all.searchPath() : List.of(),
        sawBoth(Gap.Kind.UNTRUSTED_LANGUAGES) ? all.untrustedLanguages() : List.of(),
        all.roles().stream().map(role -> cut(role, rolePaths, settings)).toList(),
        all.memberships(),
        all.objects().stream().filter(this::isComparable).map(this::cut).toList(),
        defaults ? all.defaultPrivileges() : List.of(),
        stated,
        other.snapshot().extensions() == null ? null : all.extensions(),
        all.definitions(),
        cut(all.authentication(), other.snapshot().authentication()));
  }

  private @Nullable Authentication cut(
      @Nullable Authentication mine, @Nullable Authentication theirs) {
    if (mine == null) {
      return null;
    }
    boolean lines = theirs != null && theirs.lines() != null;
    boolean passwords = theirs != null && theirs.passwords() != null;
    if (!lines && mine.lines() != null) {
      gaps.add(Gap.of(Gap.Kind.CLIENT_AUTHENTICATION, "only one snapshot has it", List.of()));
    }
    if (!passwords && mine.passwords() != null) {
      gaps.add(Gap.of(Gap.Kind.PASSWORD_STORAGE, "only one snapshot has it", List.of()));
    }
    return new Authentication(
        lines ? mine.lines() : null,
        mine.faultyLines(),
        passwords ? mine.passwords() : null,
        mine.listensOnNetwork());
  }

  private static boolean knowsSettings(AccessModel side) {
    return side.snapshot().roles().stream().anyMatch(role -> role.settings() != null);
  }

  private boolean sawBoth(Gap.Kind kind) {
    return !unseen.contains(kind);
  }

  /** Whether the other side has the object, or would have it if it existed there. */
  private boolean isComparable(SecuredObject object) {
    ObjectId id = object.id();
    if (other.findObject(id).isPresent()) {
      return true;
    } else if (Gap.Kind.hiding(id.kind()).filter(other.snapshot()::lacks).isPresent()
        || (id.kind() == ObjectKind.ROUTINE && unspelt.contains(anyOverload(id)))) {
      return false;
    } else if (object.system()
        && (id.kind() == ObjectKind.ROUTINE || id.kind() == ObjectKind.TYPE)
        && filter.includes(object)
        && other
            .findObject(ONLY_WITH_ALL)
            .or(() -> other.findObject(ROUTINE_ONLY_WITH_ALL))
            .isEmpty()) {
      gaps.add(Gap.of(Gap.Kind.SYSTEM_OBJECTS, "a snapshot was taken without them", List.of()));
      return false;
    }
    return true;
  }

  private static ObjectId anyOverload(ObjectId routine) {
    return new ObjectId(
        ObjectKind.ROUTINE, String.valueOf(routine.schema()), routine.name(), "", null);
  }

  private SecuredObject cut(SecuredObject object) {
    SecuredObject theirs = other.findObject(object.id()).orElse(object);
    boolean extensions = sawBoth(Gap.Kind.EXTENSION_MEMBERS);
    // A grant to a role that changed during a snapshot may be anyone's.
    boolean named =
        sawBoth(Gap.Kind.ROLE_GRANTS)
            || theirs.equals(object)
            || (knows(own, object.owner(), object.acl())
                && knows(other, theirs.owner(), theirs.acl()));
    RelationDetails relation = object.relation();
    SequenceDetails sequence = object.sequence();
    return new SecuredObject(
        object.id(),
        named || own.findRole(object.owner()).isPresent() ? object.owner() : theirs.owner(),
        named ? object.acl() : object.acl().stream().filter(theirs.acl()::contains).toList(),
        sawBoth(Gap.Kind.INITIAL_GRANTS) && (extensions || object.system())
            ? object.initialAcl()
            : null,
        object.system(),
        extensions ? object.extension() : null,
        object.comment(),
        object.parent(),
        relation == null
            ? null
            : cut(relation, Objects.requireNonNullElse(theirs.relation(), relation)),
        object.routine() == null ? null : cut(object.routine(), theirs.routine()),
        sequence == null ? null : cut(object, sequence, theirs.sequence()));
  }

  private static RoutineDetails cut(RoutineDetails routine, @Nullable RoutineDetails theirs) {
    return theirs == null || theirs.invocation() != null
        ? routine
        : new RoutineDetails(routine.form(), routine.securityDefiner(), routine.searchPath());
  }

  private boolean knowsDefaults(AccessModel side) {
    return sawBoth(Gap.Kind.ROLE_GRANTS)
        || side.snapshot().defaultPrivileges().stream()
            .allMatch(entry -> knows(side, entry.owner(), entry.acl()));
  }

  private static boolean knows(AccessModel side, String owner, List<AclEntry> acl) {
    return Stream.concat(Stream.of(owner), acl.stream().map(AclEntry::grantee))
        .allMatch(role -> role.equals(Snapshot.PUBLIC) || side.findRole(role).isPresent());
  }

  private RelationDetails cut(RelationDetails relation, RelationDetails theirs) {
    return new RelationDetails(
        relation.form(),
        relation.rowSecurity(),
        relation.forceRowSecurity(),
        sawBoth(Gap.Kind.POLICIES)
            ? relation.policies().stream().map(policy -> cut(policy, theirs)).toList()
            : List.of(),
        relation.securityInvoker(),
        sawBoth(Gap.Kind.VIEW_READS) ? relation.reads() : List.of(),
        relation.inherits(),
        // Without the routines, a side cannot tell what its clauses call.
        !sawBoth(Gap.Kind.ROUTINES)
                || theirs.structure() == null
                || theirs.structure().behavior() == null
            ? null
            : relation.structure());
  }

  private static RowPolicy cut(RowPolicy policy, RelationDetails table) {
    RowPolicy theirs =
        table.policies().stream()
            .filter(each -> each.name().equals(policy.name()))
            .findFirst()
            .orElse(policy);
    // Where one side has only the text, as an older report does, both are judged by that.
    boolean parsed = isParsed(policy) && isParsed(theirs);
    return parsed
        ? new RowPolicy(
            policy.name(),
            policy.command(),
            policy.permissive(),
            policy.roles(),
            expression(policy.using(), theirs.using()),
            expression(policy.check(), theirs.check()),
            policy.usingCondition(),
            policy.checkCondition())
        : new RowPolicy(
            policy.name(),
            policy.command(),
            policy.permissive(),
            policy.roles(),
            expression(policy.using(), theirs.using()),
            expression(policy.check(), theirs.check()));
  }

  private static boolean isParsed(RowPolicy policy) {
    return Stream.of(policy.usingCondition(), policy.checkCondition())
        .allMatch(each -> each == null || each.passes() != Condition.Passes.UNKNOWN);
  }

  private static @Nullable String expression(@Nullable String text, @Nullable String theirs) {
    return text != null && RowPolicy.UNREAD.equals(theirs) ? theirs : text;
  }

  @SuppressWarnings("NullAway") // It misses @Nullable on a nested type in another module.
  private @Nullable SequenceDetails cut(
      SecuredObject object, SequenceDetails sequence, @Nullable SequenceDetails theirs) {
    if (theirs == null) {
      return null;
    } else if (sequence.dataCheck() != null
        && theirs.dataCheck() == null
        && filter.includes(object)) {
      gaps.add(Gap.of(Gap.Kind.SEQUENCE_DATA, "only one snapshot read table data", List.of()));
    }
    // One side may have been told a column that the other was not.
    boolean sameColumns = assumed(sequence).equals(assumed(theirs));
    boolean reach = sameColumns && theirs.reach() != null;
    if (!reach
        && !sequence.storingColumns().stream().allMatch(sequence.columns()::contains)
        && filter.includes(object)) {
      gaps.add(
          Gap.of(
              Gap.Kind.SEQUENCE_COLUMNS,
              "the snapshots do not know the same columns for a sequence",
              List.of()));
    }
    boolean position = theirs.value() != null || sequence.value() == null;
    boolean data =
        sameColumns
            && (theirs.dataCheck() == DataCheck.Status.AHEAD
                || theirs.dataCheck() == DataCheck.Status.BEHIND);
    return new SequenceDetails(
        sequence.type(),
        sequence.start(),
        sequence.increment(),
        sequence.minValue(),
        sequence.maxValue(),
        sequence.cycle(),
        sequence.columns(),
        position ? sequence.state() : null,
        position ? sequence.value() : null,
        data ? sequence.dataCheck() : null,
        data ? sequence.furthestValue() : null,
        reach ? sequence.reach() : null);
  }

  private static List<ObjectId> assumed(SequenceDetails sequence) {
    return sequence.assumedColumns().stream().map(SequenceDetails.Column::id).toList();
  }

  private static RoleEntry cut(RoleEntry role, boolean path, boolean settings) {
    return new RoleEntry(
        role.name(),
        role.superuser(),
        role.login(),
        role.inherit(),
        role.createRole(),
        role.createDatabase(),
        role.replication(),
        role.bypassRowSecurity(),
        path ? role.searchPath() : null,
        role.comment(),
        settings ? role.settings() : null);
  }
}
