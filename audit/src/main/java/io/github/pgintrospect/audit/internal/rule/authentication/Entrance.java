package io.github.pgintrospect.audit.internal.rule.authentication;

import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Authentication.Line;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.text.Printable;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * A line of pg_hba.conf by which some login can come in. The server takes the first line that fits
 * a client, so one that an earlier line covers is no entrance.
 *
 * @param logins those that it is for, and that no one earlier line takes from it
 * @param remote whether a client on another machine can use it now
 */
record Entrance(Line line, List<String> logins, boolean remote) {
  /** Returns those whose line passes a test, to any database of the server. */
  static List<Entrance> of(Inspection in, Predicate<Line> test) {
    Snapshot snapshot = in.model.snapshot();
    Authentication server = snapshot.authentication();
    List<Entrance> found = new ArrayList<>();
    if (server == null || server.lines() == null) {
      return found;
    }
    List<Line> earlier = new ArrayList<>();
    for (Line line : server.lines()) {
      if (test.test(line)) {
        Set<String> taken = new HashSet<>();
        earlier.stream()
            .filter(each -> covers(each, line))
            .forEach(each -> taken.addAll(logins(snapshot, each, false)));
        List<String> left =
            logins(snapshot, line, true).stream().filter(each -> !taken.contains(each)).toList();
        if (!left.isEmpty()) {
          found.add(new Entrance(line, left, server.listensOnNetwork() && !isLocal(line)));
        }
      }
      earlier.add(line);
    }
    return found;
  }

  /** A finding is about where clients come from, since the numbers of lines change. */
  void report(Inspection in, Severity severity, String reason, String advice) {
    String text =
        String.join(
            " ",
            "line " + line.number() + ":",
            line.type(),
            String.join(",", line.databases()),
            String.join(",", line.users()) + (line.address() == null ? "" : " " + line.address()),
            line.method());
    in.problems.addClients(
        isLocal(line) ? "localhost" : Printable.text(String.valueOf(line.address())),
        new Problem(
            severity,
            line.users().contains("all") ? List.of() : logins,
            reason,
            List.of(Printable.text(text)),
            Remedy.advice(advice + ", and reload the server")));
  }

  boolean mayBeUnencrypted() {
    return !line.type().equals("hostssl") && !line.type().equals("hostgssenc");
  }

  private static boolean isLocal(Line line) {
    String address = line.address();
    return address == null
        || address.equals("localhost")
        || address.equals("samehost")
        || contains("127.0.0.0/8", address)
        || contains("::1/128", address);
  }

  private static boolean covers(Line first, Line later) {
    // The keyword all does not stand for physical replication.
    return (first.type().equals(later.type())
            || (first.type().equals("host") && later.type().startsWith("host")))
        && later.databases().stream()
            .allMatch(
                name ->
                    first.databases().contains(name)
                        || (first.databases().contains("all") && !name.equals("replication")))
        && contains(first.address(), later.address());
  }

  private static boolean contains(@Nullable String outer, @Nullable String inner) {
    if (Objects.equals(outer, inner) || "all".equals(outer)) {
      return true;
    }
    String range = prefix(outer);
    String part = prefix(inner);
    return range != null && part != null && part.startsWith(range);
  }

  /** A range's family and leading bits as text, or null for a name, which is never looked up. */
  private static @Nullable String prefix(@Nullable String range) {
    if (range == null || !range.matches("(\\d{1,3}(\\.\\d{1,3}){3}|[0-9a-f:]+)/\\d{1,3}")) {
      return null;
    }
    String[] parts = range.split("/", -1);
    boolean six = range.contains(":");
    int width = six ? 16 : 8;
    int groups = six ? 8 : 4;
    String[] written = parts[0].replaceAll("^:|:$", "").split("[.:]", -1);
    StringBuilder bits = new StringBuilder();
    for (String group : written) {
      String binary = group.isEmpty() ? "" : new BigInteger(group, six ? 16 : 10).toString(2);
      int room = group.isEmpty() ? width * (groups - written.length + 1) : width;
      bits.append("0".repeat(Math.max(0, room - binary.length()))).append(binary);
    }
    return (six ? "6" : "4")
        + bits.substring(0, Math.min(bits.length(), Integer.parseInt(parts[1])));
  }

  /** A pattern that only the server can read counts as a match where {@code inDoubt} says so. */
  private static List<String> logins(Snapshot snapshot, Line line, boolean inDoubt) {
    Set<String> members = new HashSet<>();
    line.users().stream()
        .filter(user -> user.startsWith("+"))
        .forEach(group -> members.add(group.substring(1)));
    // Any membership counts here, whatever its options, and being a superuser does not.
    for (boolean grown = !members.isEmpty(); grown; ) {
      grown =
          members.addAll(
              snapshot.memberships().stream()
                  .filter(entry -> members.contains(entry.role()))
                  .map(MembershipEntry::member)
                  .toList());
    }
    Predicate<String> fits = members::contains;
    for (String user : line.users()) {
      fits =
          fits.or(
              user.startsWith("/") && snapshot.serverMajor() >= 16
                  ? pattern(user.substring(1), inDoubt)
                  : name -> user.equals("all") || user.equals(name));
    }
    return snapshot.roles().stream()
        .filter(RoleEntry::login)
        .map(RoleEntry::name)
        .filter(fits)
        .toList();
  }

  private static Predicate<String> pattern(String regex, boolean inDoubt) {
    try {
      return regex.contains("[[:") ? name -> inDoubt : Pattern.compile(regex).asPredicate();
    } catch (PatternSyntaxException e) {
      return name -> inDoubt;
    }
  }
}
