package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Beneath;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

public final class UntrustedView extends Rule {
  public UntrustedView() {
    super(
        "untrusted-view",
        Severity.HIGH,
        "A view gives an untrusted role what it cannot use itself");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (view, details) -> {
          if (!in.logins.untrusted().isEmpty()
              && Workload.isView(view)
              && !details.securityInvoker()) {
            check(in, view);
          }
        });
  }

  private static void check(Inspection in, SecuredObject view) {
    Map<Permission, Set<RelationDetails.Read>> gains = new HashMap<>();
    Uses uses =
        in.heldByUntrusted(view, Workload.ROW_COMMANDS)
            .where(row -> Uses.command(row) == TablePrivilege.SELECT || takesWrite(in, row))
            .where(
                row ->
                    !gains
                        .computeIfAbsent(row, key -> hidden(in, view, row, false, new HashSet<>()))
                        .isEmpty())
            .usable();
    Set<String> tables = new TreeSet<>();
    Set<String> secrets = new LinkedHashSet<>();
    Set<Permission> working = new HashSet<>();
    for (Permission row : uses.rows()) {
      for (RelationDetails.Read read : gains.getOrDefault(row, Set.of())) {
        tables.add(read.table().toString());
        List<Route> routes = Beneath.routes(in, row, read.table()).toList();
        if (!routes.isEmpty() || !Beneath.isKnown(view)) {
          working.add(row);
        }
        if (Uses.command(row) == TablePrivilege.SELECT) {
          // The view may show the column under another name.
          routes.stream()
              .flatMap(route -> route.columns().stream())
              .filter(in.secrets::isLike)
              .forEach(secrets::add);
        }
      }
    }
    String reason =
        "Through it an untrusted role reaches, with the owner's rights, data that is closed to that role.";
    String cause =
        view.id() + " reads " + Words.some(tables, 3) + " as " + SqlText.name(view.owner());
    if (!working.isEmpty()) {
      Uses real = uses.where(working::contains);
      List<String> named =
          Stream.concat(in.secrets.readBy(real, view).stream(), secrets.stream())
              .distinct()
              .toList();
      UntrustedData.report(in, view, real, named, reason, cause);
    } else if (!uses.isEmpty()) {
      in.problems.add(
          view,
          new Problem(
              Severity.LOW,
              uses.roles(),
              "Untrusted roles may use this view of data that is closed to them." + Beneath.IDLE,
              uses.path(cause),
              uses.revokeUnlessFor("the use of the view once it works")));
    }
  }

  private static boolean takesWrite(Inspection in, Permission row) {
    return new Work(row.role(), Uses.command(row), row.object())
        .in(in.model).obstacles().stream()
            .noneMatch(obstacle -> obstacle.kind() == Obstacle.Kind.UNSUPPORTED);
  }

  /** The relations beneath a view on which a role lacks the command. */
  private static Set<RelationDetails.Read> hidden(
      Inspection in, SecuredObject view, Permission use, boolean storedAbove, Set<ObjectId> seen) {
    RelationDetails details = Inspection.details(view);
    boolean stored = storedAbove || details.form() == RelationDetails.Form.MATERIALIZED_VIEW;
    Set<RelationDetails.Read> hidden = new LinkedHashSet<>();
    if (!seen.add(view.id()) || (details.securityInvoker() && !stored)) {
      return hidden;
    }
    for (RelationDetails.Read read : reads(view)) {
      SecuredObject table = in.model.findObject(read.table()).orElse(null);
      if (table == null || table.relation() == null || canUse(in, use, read)) {
        continue;
      }
      if (!table.relation().reads().isEmpty()) {
        hidden.addAll(hidden(in, table, use, stored, seen));
      } else if (!in.isBound(
          use.role(), Uses.command(use), in.securedAncestor(table).orElse(table).id())) {
        // A view around row security has a rule of its own.
        hidden.add(read);
      }
    }
    return hidden;
  }

  /** The server records no dependency on its own catalogs, so only the view's query shows those. */
  private static List<RelationDetails.Read> reads(SecuredObject view) {
    List<RelationDetails.Read> reads = new ArrayList<>(Inspection.details(view).reads());
    Workload.clauses(view).stream()
        .filter(clause -> clause.kind() == Clause.Kind.QUERY || clause.kind() == Clause.Kind.OUTPUT)
        .flatMap(clause -> clause.uses().stream())
        .filter(
            use ->
                use.object().kind() == ObjectKind.TABLE
                    && "pg_catalog".equals(use.object().schema()))
        .forEach(use -> reads.add(new RelationDetails.Read(use.object(), use.columns())));
    return reads;
  }

  private static boolean canUse(Inspection in, Permission use, RelationDetails.Read read) {
    TablePrivilege command = Uses.command(use);
    return in.reaches(use.role(), read.table())
        && (in.model.has(use.role(), command, read.table())
            || (command != TablePrivilege.DELETE
                && !read.columns().isEmpty()
                && read.columns().stream()
                    .allMatch(
                        column ->
                            in.model.has(use.role(), command, read.table().withColumn(column)))));
  }
}
