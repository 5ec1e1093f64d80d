package io.github.pgintrospect.audit.internal.text;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Counts, lists and grants, as a sentence has them. */
public final class Words {
  private Words() {}

  /** Returns {@code 1 table} or {@code 1,200 tables}. */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  /** Returns {@code 1,200}. */
  public static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** Returns {@code a, b, c and 7 more}. */
  public static String some(Collection<String> items, int limit) {
    String first = items.stream().limit(limit).collect(Collectors.joining(", "));
    return items.size() <= limit
        ? first
        : String.format(Locale.ROOT, "%s and %,d more", first, items.size() - limit);
  }

  /** Names a few roles as SQL text, or just PUBLIC if that is among them. */
  public static String roles(Collection<String> roles) {
    return roles.contains(Snapshot.PUBLIC)
        ? "PUBLIC"
        : some(roles.stream().map(SqlText::name).toList(), 3);
  }

  /** Returns {@code SELECT on sales.orders granted to clerk by postgres}. */
  public static String grant(AclEntry entry, List<String> privileges, Object object) {
    return "%s on %s granted to %s by %s"
        .formatted(
            String.join(", ", privileges),
            object,
            SqlText.role(entry.grantee()),
            SqlText.name(entry.grantor()));
  }

  /** Returns {@code foreign server} for {@code FOREIGN_SERVER}. */
  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  /** Returns what was not checked, and why. */
  public static String gap(Gap gap) {
    List<String> objects = gap.objects().stream().map(ObjectId::toString).toList();
    return gap.subject()
        + ": "
        + gap.reason()
        + (objects.isEmpty() ? "" : " (" + some(objects, 5) + ")");
  }

  /** Returns the database of a snapshot, and who read it when. */
  public static String origin(Snapshot snapshot) {
    return "%s (PostgreSQL %s), read by %s at %s"
        .formatted(
            SqlText.name(snapshot.database()),
            snapshot.serverVersion(),
            SqlText.name(snapshot.takenBy()),
            snapshot.takenAt().truncatedTo(ChronoUnit.SECONDS));
  }
}
