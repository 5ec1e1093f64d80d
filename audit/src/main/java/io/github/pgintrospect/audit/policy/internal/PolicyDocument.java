package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.internal.text.Printable;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * What a policy file says, before it meets a database.
 *
 * @param source the file's name, for messages
 */
public record PolicyDocument(
    String source,
    List<RoleBlock> roles,
    List<Name> ignoredRoles,
    List<Entry> ignoredSchemas,
    List<Accepted> accepted) {

  /** Returns a message that says where. */
  public String message(int line, String text) {
    return Printable.text(source + ":" + line + ": " + text);
  }

  /** A name or pattern as it was written. */
  record Name(String text, int line) {}

  /** A key under a role, which lists roles that it belongs to. */
  enum Link {
    /** It inherits the role's privileges, and may also set the role. */
    MEMBER_OF,
    CAN_SET_ROLE,
    ADMIN_OF;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  record RoleBlock(
      Name name,
      boolean superuser,
      Map<Link, List<Name>> links,
      Map<Section, List<Entry>> sections) {}

  /**
   * One line of a section.
   *
   * @param words privileges in capitals, which only the server's version can check and spell out
   */
  record Entry(Name name, NamePattern pattern, List<Name> words) {}

  public record Accepted(Acceptance acceptance, int line) {}
}
