package io.github.pgintrospect.audit;

import io.github.pgintrospect.audit.internal.rulebook.Rules;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One problem with one object. A report has at most one for each {@link #identity}. Names in all of
 * its text are written as SQL, on one line.
 *
 * @param id the id of the rule
 * @param severity how much it matters
 * @param objectType what the object is, in lower case: "table" for any relation, "routine", "role",
 *     "extension", "default privileges" and so on
 * @param object the object's name
 * @param roles the exact names of the roles that gain or lose by it, {@code public} for everyone
 * @param reason what is wrong, in plain words
 * @param path the grants, memberships and settings that cause it, one to a line
 * @param remedy statements for a superuser to review and run in order, with no closing semicolon. A
 *     line that starts with {@code --} is advice
 * @param extension the extension that the object belongs to, or null
 * @param covers the columns, partitions or extension members that have the problem, if it is not
 *     the object's alone
 * @param acceptedBecause why it was accepted, or null
 * @param platform the hosted service that alone can change it, such as {@code Supabase}, or null
 */
public record Finding(
    String id,
    Severity severity,
    String objectType,
    String object,
    List<String> roles,
    String reason,
    List<String> path,
    List<String> remedy,
    @Nullable String extension,
    List<String> covers,
    @Nullable String acceptedBecause,
    @Nullable String platform) {
  /** Copies the lists. */
  public Finding {
    roles = List.copyOf(roles);
    path = List.copyOf(path);
    remedy = List.copyOf(remedy);
    covers = List.copyOf(covers);
  }

  /** Makes a finding that is no platform's. */
  public Finding(
      String id,
      Severity severity,
      String objectType,
      String object,
      List<String> roles,
      String reason,
      List<String> path,
      List<String> remedy,
      @Nullable String extension,
      List<String> covers,
      @Nullable String acceptedBecause) {
    this(
        id,
        severity,
        objectType,
        object,
        roles,
        reason,
        path,
        remedy,
        extension,
        covers,
        acceptedBecause,
        null);
  }

  /** Returns text that is the same for this problem in every run and every copy of the database. */
  public String identity() {
    return id + ' ' + objectType + ' ' + object;
  }

  /** Returns what its rule is about. */
  public Category category() {
    return Rules.category(id);
  }

  /** Returns whether someone has accepted it. */
  public boolean accepted() {
    return acceptedBecause != null;
  }

  /** Returns whether it is left to do: nobody has accepted it, and it is no platform's. */
  public boolean open() {
    return !accepted() && platform == null;
  }

  /** Returns the severity, the identity and the reason on one line. */
  @Override
  public String toString() {
    return severity + " " + identity() + (accepted() ? " (accepted): " : ": ") + reason;
  }

  Finding accept(String why) {
    return new Finding(
        id,
        severity,
        objectType,
        object,
        roles,
        reason,
        path,
        remedy,
        extension,
        covers,
        why,
        platform);
  }
}
