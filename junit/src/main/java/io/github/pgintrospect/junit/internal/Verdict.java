package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.GuardedTable;
import io.github.pgintrospect.access.Observation.OwnerWork;
import io.github.pgintrospect.access.Observation.RoleSwitch;
import io.github.pgintrospect.access.Observation.Unanalysed;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.internal.Holdings;
import io.github.pgintrospect.audit.needs.internal.Reach;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.audit.needs.internal.Visibility;
import io.github.pgintrospect.audit.policy.internal.Additions;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A role's share of some work, held against a policy. */
final class Verdict {
  /** What is to come of the needs that the policy lacks. */
  enum Mode {
    /** They fail the test. */
    ENFORCE,
    /** They will be written when all tests have run, and so count as given. */
    COLLECT,
    /** They are written now, with what PUBLIC has here and may lack in production. */
    WRITE
  }

  private final PolicyDocument policy;
  private final String role;
  private final @Nullable AccessModel model;
  private final Mode mode;
  private final Map<String, Holdings> holdings = new HashMap<>();
  private final Additions additions;
  private final List<String> lacking = new ArrayList<>();
  private final List<String> ownerWork = new ArrayList<>();
  private final Map<String, Cause> gaps = new LinkedHashMap<>();

  Verdict(
      PolicyDocument policy,
      String role,
      Map<Observation, Cause> share,
      @Nullable AccessModel model,
      Mode mode) {
    this.policy = policy;
    this.role = role;
    this.model = model;
    this.mode = mode;
    additions = new Additions(policy);
    Map<Check, Cause> checks = new LinkedHashMap<>();
    share.forEach(
        (each, cause) -> {
          if (!(each instanceof Check check)) {
            judge(each, cause, share.keySet());
          } else if (check.capacity() != Capacity.OWNER) {
            checks.put(check, cause);
          }
        });
    Reach reach = model == null ? null : new Reach(share.keySet(), model);
    if (reach != null) {
      Visibility.checks(checks, reach).forEach(checks::putIfAbsent);
    }
    judge(checks);
    if (mode != Mode.COLLECT) {
      Holdings visible =
          model == null ? holdings(role) : holdings(role).or(Holdings.in(model, Snapshot.PUBLIC));
      Visibility.gaps(role, checks, reach, visible)
          .forEach((gap, cause) -> gaps.put(gap.what(), cause));
    }
  }

  private void judge(Observation each, Cause cause, Set<Observation> all) {
    Allowance allowance = new Allowance(policy, role);
    if (each instanceof RoleSwitch change && !allowance.maySet(change.target())) {
      lacking.add("SET ROLE " + SqlText.name(change.target()) + ", at " + cause);
      additions.membership(role, change.target(), !Recording.setsWithoutInheriting(all));
    } else if (each instanceof OwnerWork work && allowance.mayOwn()) {
      gaps.put("Whether the role owns enough for " + work.command() + " was not checked.", cause);
    } else if (each instanceof OwnerWork work) {
      ownerWork.add(work.command() + ", at " + cause);
    } else if (each instanceof GuardedTable guarded
        && allowance.sources().stream().noneMatch(guarded.admitted()::contains)) {
      gaps.put(Remarks.rowSecurity(guarded), cause);
    } else if (each instanceof Unanalysed gap) {
      gaps.put(gap.what(), cause);
    }
  }

  private void judge(Map<Check, Cause> checks) {
    Map<Observation, Cause> onTables = new LinkedHashMap<>();
    Map<Observation, Cause> onColumns = new LinkedHashMap<>();
    checks.forEach(
        (check, cause) -> {
          Allowance allowance = new Allowance(policy, check.role());
          ObjectId id = check.object();
          if (holdings(check.role()).pass(check) || isLeftToPublic(check, allowance)) {
            return;
          } else if (!check.role().equals(role) && !allowance.isListed()) {
            gaps.putIfAbsent(
                "The work after SET ROLE %s was not judged, since the policy file does not list that role."
                    .formatted(SqlText.name(check.role())),
                cause);
          } else if (!Allowance.covers(id)) {
            gaps.putIfAbsent(
                "A policy file cannot give %s on %s, which is the system's. Grant it yourself."
                    .formatted(check.anyOf().get(0), id.withoutColumn().describe()),
                cause);
          } else {
            // Where the policy keeps a role to some columns, it must not get the whole table.
            boolean narrow =
                allowance.columns(id.withoutColumn()).stream()
                    .anyMatch(column -> allowance.gives(check.anyOf().get(0), column));
            (narrow ? onColumns : onTables)
                .put(Share.as(check, check.role(), Capacity.LOGIN), cause);
          }
        });
    Needs.of(onTables).grants().forEach(this::add);
    Needs.of(onColumns).withColumns(true).grants().forEach(this::add);
  }

  private boolean isLeftToPublic(Check check, Allowance allowance) {
    return check.heldByPublic()
        && (mode != Mode.WRITE || !Allowance.covers(check.object()))
        && allowance.leavesToPublic(check.anyOf().get(0), check.object());
  }

  private void add(NeededGrant grant) {
    additions.privilege(grant.role(), grant.privilege(), grant.object());
    lacking.add(
        "%s on %s%s, at %s"
            .formatted(
                grant.privilege(),
                grant.object().describe(),
                grant.role().equals(role) ? "" : " as " + SqlText.name(grant.role()),
                grant.cause()));
  }

  private Holdings holdings(String name) {
    return holdings.computeIfAbsent(
        name,
        unused -> {
          Allowance allowance = new Allowance(policy, name);
          Holdings all = new Holdings(allowance::gives, allowance::columns);
          for (String group : allowance.unlistedGroups()) {
            if (model != null && model.findRole(group).isPresent()) {
              all = all.or(Holdings.in(model, group));
            }
          }
          return all;
        });
  }

  Additions additions() {
    return additions;
  }

  /** Returns each need that the policy lacks, with its cause. */
  List<String> lacking() {
    return lacking;
  }

  List<String> gaps() {
    return gaps.entrySet().stream()
        .map(gap -> Printable.text(gap.getKey() + " (" + gap.getValue() + ")"))
        .toList();
  }

  void enforce(boolean failOnGaps) {
    List<String> lines = new ArrayList<>();
    if (mode == Mode.ENFORCE && !lacking.isEmpty()) {
      list(
          SqlText.name(role) + " needs more than " + policy.source() + " gives it:",
          lacking,
          lines);
      list(
          "If that is meant, put this into the file, or run with -D" + Gate.UPDATE + "=true:",
          additions.lines(),
          lines);
    }
    list(
        "This takes an owner, which %s is not. Move it to a migration, or exclude its package:"
            .formatted(SqlText.name(role)),
        ownerWork,
        lines);
    list("This could not be analysed, and may need more:", failOnGaps ? gaps() : List.of(), lines);
    if (!lines.isEmpty()) {
      throw new AssertionError(String.join("\n", lines));
    }
  }

  static void list(String heading, List<String> items, List<String> lines) {
    if (!items.isEmpty()) {
      lines.add(Printable.text(heading));
      items.forEach(item -> lines.add("  " + Printable.text(item)));
    }
  }
}
