package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Who runs the migration. A superuser acts as another role with SET SESSION AUTHORIZATION, and any
 * other role with SET ROLE. Either way the session could get back to more than that role has, so
 * each statement that may have changed who it is gets checked.
 */
final class Actor {
  private static final String NONE = "none";

  /**
   * Who the session is.
   *
   * @param role the setting {@code role}
   */
  record Identity(String session, String role, String path) {
    String current() {
      return role.equals(NONE) ? session : role;
    }
  }

  private static final Query<Identity> IDENTITY =
      Query.live(
          """
          SELECT SESSION_USER AS session, current_setting('role') AS role,
                 current_setting('search_path') AS path
          """,
          rows -> new Identity(rows.one().text("session"), rows.text("role"), rows.text("path")));

  // The most specific comes last.
  private static final Query<Map<String, String>> STORED =
      Query.live(
          """
          SELECT lower(split_part(c, '=', 1)) AS name, substr(c, strpos(c, '=') + 1) AS value
          FROM pg_db_role_setting s, unnest(s.setconfig) c
          WHERE (setrole = 0::oid OR setrole = (SELECT oid FROM pg_roles WHERE rolname = ?::text::name))
            AND (setdatabase = 0::oid
                 OR setdatabase = (SELECT oid FROM pg_database WHERE datname = current_database()))
          ORDER BY setrole, setdatabase
          """,
          rows -> {
            Map<String, String> all = new LinkedHashMap<>();
            while (rows.next()) {
              all.put(rows.text("name"), rows.text("value"));
            }
            return all;
          });

  /** The driver or the rehearsal decides these. */
  static final String OUR_SETTINGS =
      "client_encoding|characteristics|transaction.*|(statement|lock|idle_.*)_timeout";

  /** The role whose migration it is. */
  final String login;

  private final Stage stage;
  private final Holdings holdings;
  private final AccessModel model;
  private final Identity own;
  private final boolean superuser;
  private final boolean pretends;
  private Identity start;
  private String vetted = "";

  Actor(Stage stage, Holdings holdings, AccessModel model, @Nullable String role)
      throws SQLException {
    this.stage = stage;
    this.holdings = holdings;
    this.model = model;
    own = identity();
    start = own;
    superuser = model.findRole(own.session).filter(RoleEntry::superuser).isPresent();
    login = role == null ? own.session : role;
    pretends = !login.equals(own.session);
    if (model.findRole(login).isEmpty()) {
      throw new IllegalArgumentException("there is no role " + SqlText.name(login));
    } else if (pretends && !superuser && !model.settableRoles(own.session).containsKey(login)) {
      throw new IllegalArgumentException(
          "%s cannot act as %s; connect as that role, as a member of it, or as a superuser"
              .formatted(SqlText.name(own.session), SqlText.name(login)));
    }
  }

  Identity identity() throws SQLException {
    return stage.catalog.ask(IDENTITY);
  }

  /** Whether the connection may make any change. */
  boolean isSuperuser() {
    return superuser;
  }

  /** Whether the role is one that logs in, and not the one that has. */
  boolean hasOwnLogin() {
    return pretends && model.findRole(login).filter(RoleEntry::login).isPresent();
  }

  /** What ALTER ROLE and ALTER DATABASE have stored for the role's sessions. */
  Map<String, String> stored() throws SQLException {
    return stage.catalog.ask(STORED, login);
  }

  /** Makes the session as like a new one of the role as it can be. */
  void enter() throws SQLException {
    if (pretends) {
      Map<String, String> stored = stored();
      for (Map.Entry<String, String> each : stored.entrySet()) {
        if (!each.getKey().matches(OUR_SETTINGS + "|datestyle|role|session_authorization")) {
          set(each.getKey(), each.getValue());
        }
      }
      String role = stored.getOrDefault("role", NONE);
      role = model.settableRoles(login).containsKey(role) ? role : superuser ? NONE : login;
      String usualPath =
          model.snapshot().searchPath().stream()
              .map(Identifiers::quote)
              .collect(Collectors.joining(", "));
      start =
          new Identity(
              superuser ? login : own.session, role, stored.getOrDefault("search_path", usualPath));
    }
    if (superuser) {
      // The messages lead the search for a fix.
      set("lc_messages", "C");
    }
    reset();
  }

  /** Goes back to the role and the search path of the start, as Flyway does after each file. */
  void reset() throws SQLException {
    become(start);
    set("search_path", start.path);
  }

  /** Goes back to the role that connected, to see what the migration did. */
  void leave() throws SQLException {
    stage.send("RESET ALL");
    become(own);
    set("search_path", own.path);
  }

  /** Changes a setting if the server lets us. */
  void set(String name, String value) throws SQLException {
    stage.attempt(
        "SELECT pg_catalog.set_config(%s, %s, true)"
            .formatted(Identifiers.quoteLiteral(name), Identifiers.quoteLiteral(value)));
  }

  private void become(Identity who) throws SQLException {
    stage.send(
        "SET LOCAL SESSION AUTHORIZATION " + SqlText.name(who.session),
        "SET LOCAL ROLE " + (who.role.equals(NONE) ? "NONE" : SqlText.name(who.role)));
  }

  /** Makes a change as the role that connected, or as the migration's role at its start. */
  @Nullable Refusal make(Change change, boolean inMigration) throws SQLException {
    Identity was = identity();
    become(inMigration ? start : own);
    Refusal refusal = null;
    for (String statement : change.sql(model)) {
      refusal = refusal == null ? stage.attempt(statement) : refusal;
    }
    become(was);
    return refusal;
  }

  /** The role that the migration has set, to which it must return after an addition; or null. */
  @Nullable String chosenRole() throws SQLException {
    String now = identity().current();
    return now.equals(start.current()) ? null : now;
  }

  @Nullable Refusal run(Step step) throws SQLException {
    if (!pretends || step.command instanceof Command.Define) {
      return stage.attempt(step);
    }
    int mark = stage.mark();
    Refusal refusal = stage.attempt(step);
    refusal = refusal == null ? vet(step) : refusal;
    stage.end(mark, refusal == null);
    return refusal;
  }

  /** Refuses a change of role that a real session would be refused, and puts a RESET right. */
  private @Nullable Refusal vet(Step step) throws SQLException {
    Command.Setting setting = step.command instanceof Command.Setting set ? set : null;
    if (setting != null
        && setting.values().isEmpty()
        && setting.name().matches("all|search_path")) {
      set("search_path", start.path);
    }
    Identity now = identity();
    String target = superuser ? now.session : now.current();
    if (target.equals(login) || (setting == null && target.equals(vetted))) {
      if (setting != null && setting.values().isEmpty() && setting.name().equals("role")) {
        become(start);
      }
      return null;
    }
    boolean named = setting != null && setting.values().contains(target);
    if (!named && (target.equals(own.session) || target.equals(own.current()))) {
      become(start);
    } else if (superuser && !Objects.requireNonNull(holdings.role(login)).superuser()) {
      return Refusal.of(
          Refusal.DENIED,
          "permission denied to set session authorization",
          List.of(Fix.superuser(login, step)));
    } else if (!superuser && !holdings.membership(login, target).set()) {
      return Refusal.of(
          Refusal.DENIED, "permission denied to set role \"" + target + '"', List.of());
    } else {
      vetted = target;
    }
    return null;
  }
}
