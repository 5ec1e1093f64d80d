package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.internal.text.Printable;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a policy file says, before it meets a database.
 *
 * @param source the file's name, for messages
 * @param defaults null if the policy does not speak of default privileges
 */
public record PolicyDocument(
    String source,
    List<RoleBlock> roles,
    List<Name> ignoredRoles,
    List<Entry> ignoredSchemas,
    List<Accepted> accepted,
    List<Name> untrusted,
    List<Attributes> attributes,
    List<Guard> rowSecurity,
    @Nullable List<DefaultsBlock> defaults) {

  /** Those that a policy can demand. SUPERUSER and INHERIT have keys under the role. */
  static final List<Attribute> ATTRIBUTES =
      List.of(
          Attribute.LOGIN,
          Attribute.CREATEDB,
          Attribute.CREATEROLE,
          Attribute.REPLICATION,
          Attribute.BYPASSRLS);

  static Set<Attribute> attributesOf(RoleEntry role) {
    return ATTRIBUTES.stream()
        .filter(each -> each.isHeldBy(role))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Returns the exact names of the roles that the audit must not trust. */
  public List<String> untrustedRoles() {
    return untrusted.stream().map(Name::text).toList();
  }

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

  /** All the attributes of the roles that match a pattern. */
  record Attributes(Name roles, Set<Attribute> held) {}

  /**
   * The least row security of the tables that match a pattern.
   *
   * @param mayLockOut whether to turn it on even if that leaves a role with no rows
   */
  record Guard(Entry tables, Level level, boolean mayLockOut) {
    static final String MAY_LOCK_OUT = "may_lock_out";

    enum Level {
      OPTIONAL,
      ENABLED,
      FORCED;

      static Level of(RelationDetails table) {
        return !table.rowSecurity() ? OPTIONAL : table.forceRowSecurity() ? FORCED : ENABLED;
      }
    }
  }

  /**
   * What the objects that one role will make are to be granted.
   *
   * @param schema null for all schemas
   */
  record DefaultsBlock(Name creator, @Nullable Entry schema, List<DefaultGrant> grants) {}

  record DefaultGrant(Section section, Name grantee, List<Name> words) {}

  public record Accepted(Acceptance acceptance, int line) {}
}
