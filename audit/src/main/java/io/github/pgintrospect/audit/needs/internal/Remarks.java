package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.audit.needs.Needs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The sentences that every form of the answer has. */
public final class Remarks {
  public static final String FIRST_START =
      "Only a first start was seen, which made the tables. A later start checks the schema instead,"
          + " and may need more. Start the application again on the same database. Only Flyway and"
          + " Liquibase show a later start within one run or recording.";

  private static final int MOST_LISTED = 20;

  private Remarks() {}

  /** Returns all that a script or a policy cannot vouch for, a line each. */
  public static List<String> all(Needs needs) {
    List<String> lines = new ArrayList<>(List.of(caveat(needs)));
    if (needs.firstStartOnly()) {
      lines.add(FIRST_START);
    }
    needs
        .unanalysed()
        .forEach((gap, cause) -> lines.add("Not analysed: " + gap.what() + " (" + cause + ")"));
    needs.untouched().filter(ids -> !ids.isEmpty()).ifPresent(ids -> lines.add(untouched(ids)));
    needs.rowSecurity().forEach(guarded -> lines.add(rowSecurity(guarded)));
    List<String> work =
        needs.ownerWork().keySet().stream().map(Observation.OwnerWork::command).distinct().toList();
    if (!work.isEmpty()) {
      lines.add("Not granted, since it takes an owner: " + Words.some(work, MOST_LISTED));
    }
    needs
        .others()
        .forEach(
            (capacity, grants) -> {
              if (capacity != Observation.Capacity.OWNER) {
                List<String> roles = grants.stream().map(NeededGrant::role).distinct().toList();
                lines.add(notGranted(capacity, Words.roles(roles)) + ".");
              }
            });
    return lines;
  }

  public static String notGranted(Observation.Capacity capacity, String roles) {
    return "Not granted: what "
        + switch (capacity) {
          case LOGIN, SET_ROLE -> "the application did as " + roles;
          case OWNER -> roles + " needs as the owner of views, routines and keys";
          case MIGRATION -> "migrations did as " + roles;
          case STARTUP -> "migration tools do at each start as " + roles;
        };
  }

  public static String untouched(List<ObjectId> ids) {
    return "Nothing touched: "
        + Words.some(ids.stream().map(ObjectId::describe).toList(), MOST_LISTED);
  }

  public static String rowSecurity(Observation.GuardedTable guarded) {
    String role = SqlText.name(guarded.role());
    String start =
        "Row security on %s binds %s for %s".formatted(guarded.table(), role, guarded.command());
    if (guarded.admitted().contains(Snapshot.PUBLIC)
        || guarded.admitted().contains(guarded.role())) {
      return start + ": it gets only the rows that the policies admit.";
    }
    return start
        + (guarded.admitted().isEmpty()
            ? ", and no policy admits a row."
            : ", and only a member of "
                + Words.roles(guarded.admitted())
                + " gets any row, which may take more privileges.");
  }

  /** Says so if the needs of several databases were put together. */
  public static String caveat(Needs needs) {
    List<String> databases =
        needs.observations().keySet().stream()
            .flatMap(
                each ->
                    each instanceof Observation.Login login
                        ? Stream.of(SqlText.name(login.database()))
                        : Stream.empty())
            .distinct()
            .toList();
    return Needs.CAVEAT
        + (databases.size() < 2
            ? ""
            : " The needs in "
                + Words.some(databases, 3)
                + " are taken for those of one database.");
  }
}
