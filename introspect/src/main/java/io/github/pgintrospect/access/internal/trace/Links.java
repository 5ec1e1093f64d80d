package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.TRUNCATE;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior.Reference;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.Route.Hop;
import io.github.pgintrospect.access.Route.Kind;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.table.ForeignKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where the use of one object leads next, column by column. It is read off the clauses that a
 * {@link Trace} follows, and says nothing of whether anybody has the privileges on the way.
 */
final class Links {
  /** A command on some columns of a relation, or EXECUTE on a routine. */
  record Act(Privilege privilege, ObjectId object, List<String> columns) {
    Act on(List<String> others) {
      return new Act(privilege, object, others);
    }
  }

  /**
   * One step.
   *
   * @param to null if it cannot be followed, and then there is a reason
   * @param shown whether what is read there is passed back, and not only tested
   * @param only whether it leaves out the children of the table there
   */
  record Link(Hop hop, @Nullable Act to, boolean shown, boolean only, @Nullable String reason) {
    static Link to(Hop hop, Act act, boolean shown) {
      return new Link(hop, act, shown, false, null);
    }

    static Link unfollowed(Hop hop, String reason) {
      return new Link(hop, null, true, false, reason);
    }
  }

  private final Relations relations;

  Links(Relations relations) {
    this.relations = relations;
  }

  /** Whether a relation has no link at all, as most have not. */
  static boolean isPlain(Relation table) {
    return table.is(Form.TABLE)
        && table.object().parent() == null
        && table.details().inherits().isEmpty()
        && table.behavior().children().isEmpty()
        && table.behavior().foreignKeys().stream()
            .noneMatch(key -> acts(key.onUpdate()) || acts(key.onDelete()))
        && table.behavior().clauses().stream().allMatch(Links::isInert);
  }

  private static boolean isInert(Clause clause) {
    return switch (clause.kind()) {
      case TRIGGER, RULE -> false;
      case GENERATED -> clause.columns().isEmpty();
      case DEFAULT -> clause.uses().stream().noneMatch(use -> use.action() == Use.Action.RUN);
      default -> true;
    };
  }

  private static boolean acts(ForeignKey.Action action) {
    return action != ForeignKey.Action.NO_ACTION && action != ForeignKey.Action.RESTRICT;
  }

  List<Link> from(Act act) {
    List<Link> links = new ArrayList<>();
    Relation table = relations.find(act.object);
    if (table == null) {
      body(act.object, links);
    } else if (act.privilege instanceof TablePrivilege command) {
      if (command == SELECT) {
        read(table, act.columns, links);
      } else {
        write(table, command, act.columns, links);
      }
      family(table, act, links);
    }
    return links;
  }

  private void body(ObjectId id, List<Link> links) {
    RoutineDetails routine =
        relations.model().findObject(id).map(SecuredObject::routine).orElse(null);
    Hop hop = new Hop(Kind.ROUTINE, id, "");
    RoutineBehavior body = routine == null ? null : routine.behavior();
    if (body == null) {
      if (routine != null && !"pg_catalog".equals(id.schema())) {
        links.add(Link.unfollowed(hop, "The snapshot lacks what its body does."));
      }
      return;
    }
    for (Use use : body.uses()) {
      if (use.object().kind() == ObjectKind.TABLE && use.action() != Use.Action.UNKNOWN) {
        links.add(
            Link.to(
                hop,
                new Act(SELECT, use.object(), use.columns()),
                use.action() != Use.Action.MENTION));
      }
    }
    calls(hop, body.uses(), true, links);
    for (RoutineBehavior.Write write : body.writes()) {
      ObjectKind.TABLE
          .findPrivilege(write.command())
          .map(command -> Link.to(hop, new Act(command, write.table(), write.columns()), true))
          .ifPresent(links::add);
    }
    if (!body.unfollowed().isEmpty()) {
      links.add(Link.unfollowed(hop, String.join(" ", body.unfollowed())));
    }
  }

  private static void calls(Hop hop, List<Use> uses, boolean shown, List<Link> links) {
    for (Use use : uses) {
      if (use.action() == Use.Action.RUN) {
        links.add(Link.to(hop, new Act(RoutinePrivilege.EXECUTE, use.object(), List.of()), shown));
      } else if (use.action() == Use.Action.UNKNOWN) {
        links.add(Link.unfollowed(hop, "A part of its SQL could not be made out."));
      }
    }
  }

  private static void read(Relation table, List<String> columns, List<Link> links) {
    for (Clause column : table.clauses(Clause.Kind.GENERATED)) {
      if (columns.contains(column.name()) && !column.columns().isEmpty()) {
        Hop hop = new Hop(Kind.GENERATED_COLUMN, table.id(), column.name());
        links.add(Link.to(hop, new Act(SELECT, table.id(), column.columns()), true));
      }
    }
    Hop hop = new Hop(table.is(Form.VIEW) ? Kind.VIEW : Kind.MATERIALIZED_VIEW, table.id(), "");
    // In an older report, any column of a view may show any that the view reads.
    boolean traced = !table.clauses(Clause.Kind.SOURCE).isEmpty();
    for (Clause clause : table.behavior().clauses()) {
      Clause.Kind kind = clause.kind();
      boolean query = kind == Clause.Kind.QUERY;
      boolean wanted = query || clause.name().isEmpty() || columns.contains(clause.name());
      boolean defines = query || kind == Clause.Kind.OUTPUT;
      if (wanted && defines) {
        // The query runs a volatile routine in any case, but only its own column shows the result.
        for (Use use : clause.uses()) {
          boolean elsewhere =
              query
                  && use.action() == Use.Action.RUN
                  && table.clauses(Clause.Kind.OUTPUT).stream()
                      .anyMatch(column -> column.uses().contains(use));
          calls(hop, List.of(use), !elsewhere, links);
        }
      }
      for (Use use : clause.uses()) {
        if (wanted
            && (traced ? kind == Clause.Kind.SOURCE : defines)
            && use.object().kind() == ObjectKind.TABLE
            && use.action() != Use.Action.UNKNOWN) {
          Act beneath = new Act(SELECT, use.object(), use.columns());
          links.add(
              new Link(hop, beneath, !clause.name().isEmpty() || !traced, only(clause), null));
        }
      }
    }
  }

  private static boolean only(Clause source) {
    return source.commands().contains(Clause.ONLY);
  }

  private static void write(
      Relation table, TablePrivilege command, List<String> columns, List<Link> links) {
    ObjectId id = table.id();
    for (Clause clause : table.behavior().clauses()) {
      boolean fires =
          clause.commands().contains(command.sqlName())
              && (command != UPDATE
                  || clause.columns().isEmpty()
                  || !Collections.disjoint(columns, clause.columns()));
      if (fires && clause.kind() == Clause.Kind.RULE) {
        links.add(
            Link.unfollowed(
                new Hop(Kind.RULE, id, clause.name()), "The actions of a rule are not followed."));
      } else if (fires) {
        calls(new Hop(Kind.TRIGGER, id, clause.name()), clause.uses(), false, links);
      } else if (clause.kind() == Clause.Kind.DEFAULT && command == INSERT) {
        calls(new Hop(Kind.DEFAULT, id, clause.name()), clause.uses(), false, links);
      }
    }
    RelationStructure structure = table.details().structure();
    ObjectId base = structure == null ? null : structure.writesTo();
    if (base != null && command != TRUNCATE && !table.takesOver(command)) {
      // A column that takes a write comes straight from the table that is written.
      boolean only =
          table.clauses(Clause.Kind.OUTPUT).stream()
                  .filter(output -> !output.columns().isEmpty())
                  .flatMap(output -> table.clauses(Clause.Kind.SOURCE, output.name()).stream())
                  .anyMatch(Links::only)
              || (!table.clauses(Clause.Kind.SOURCE).isEmpty()
                  && table.clauses(Clause.Kind.SOURCE, "").stream()
                      .filter(
                          rows -> rows.uses().stream().anyMatch(use -> use.object().equals(base)))
                      .allMatch(Links::only));
      Act beneath =
          new Act(command, base, table.isKnown() ? Writes.sources(table, columns) : columns);
      links.add(
          new Link(new Hop(Kind.VIEW, id, ""), beneath, true, only && command != INSERT, null));
    }
    for (Reference key : table.behavior().foreignKeys()) {
      ForeignKey.Action action = command == DELETE ? key.onDelete() : key.onUpdate();
      boolean changesKey =
          command == DELETE
              || (command == UPDATE && !Collections.disjoint(columns, key.referencedColumns()));
      if (key.referenced().equals(id) && changesKey && acts(action)) {
        Act reaction =
            command == DELETE && action == ForeignKey.Action.CASCADE
                ? new Act(DELETE, key.table(), List.of())
                : new Act(UPDATE, key.table(), key.columns());
        links.add(new Link(new Hop(Kind.FOREIGN_KEY, id, key.name()), reaction, true, true, null));
      }
    }
  }

  private void family(Relation table, Act act, List<Link> links) {
    boolean checksChildren =
        act.privilege == TRUNCATE
            && !Feature.PARENT_ALONE_CHECKED.isIn(relations.model().snapshot().serverMajor());
    if (!checksChildren && (act.privilege != INSERT || table.is(Form.PARTITIONED_TABLE))) {
      Hop hop = new Hop(Kind.PARENT, table.id(), "");
      for (ObjectId child : table.behavior().children()) {
        links.add(Link.to(hop, new Act(act.privilege, child, act.columns), true));
      }
    }
    Stream.concat(Stream.ofNullable(table.object().parent()), table.details().inherits().stream())
        .map(relations::find)
        .filter(Objects::nonNull)
        .forEach(
            parent -> {
              List<String> shared =
                  act.columns.stream().filter(parent.columns()::contains).toList();
              if (act.privilege != UPDATE || !shared.isEmpty()) {
                Act above = new Act(act.privilege, parent.id(), shared);
                links.add(Link.to(new Hop(Kind.CHILD, table.id(), ""), above, true));
              }
            });
  }
}
