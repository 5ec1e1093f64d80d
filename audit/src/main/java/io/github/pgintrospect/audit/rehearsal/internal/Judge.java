package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.SetForLogin;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Thing;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ParameterPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.privilege.TablespacePrivilege;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Says from the catalog whether the role has the rights for a statement that is not run. */
final class Judge {
  private static final Query<Boolean> IS_TEMPLATE =
      Query.live(
          "SELECT datistemplate FROM pg_database WHERE oid = ?::int8::oid",
          rows -> rows.one().bool("datistemplate"));

  private final Rights rights;
  private final Holdings holdings;
  private final Step step;
  private final List<Fix> lacks = new ArrayList<>();
  private @Nullable Refusal other;

  /** What could not be judged. */
  final List<String> caveats = new ArrayList<>();

  Judge(Rights rights) {
    this.rights = rights;
    holdings = rights.holdings();
    step = rights.step();
  }

  /** Whether the role's session could start, and write. */
  @Nullable Refusal login(Map<String, String> stored) throws SQLException {
    Thing database = find("database", List.of(holdings.database));
    if (database != null) {
      lacks.addAll(rights.privilege(rights.login(), DatabasePrivilege.CONNECT, database, false));
    }
    if (stored.getOrDefault("default_transaction_read_only", "").matches("(?i)on|1|[ty].*")) {
      lacks.add(new Fix(new SetForLogin(rights.login(), SetForLogin.Setting.READ_WRITE), null));
    }
    return verdict("the role may not connect to this database, or its sessions are read-only");
  }

  @Nullable Refusal statement() throws SQLException {
    try {
      if (step.command instanceof Command.Define define && define.inner() == null) {
        definition(define, new Cursor(step.tokens));
      } else if (!(step.command instanceof Command.DiscardAll)) {
        query();
      }
    } catch (SQLSyntaxErrorException e) {
      return Refusal.of("42601", String.valueOf(e.getMessage()), List.of());
    }
    return verdict("the role lacks a right that it needs");
  }

  private @Nullable Refusal verdict(String message) {
    return lacks.isEmpty()
        ? other
        : Refusal.of(Refusal.DENIED, message, lacks.stream().distinct().toList());
  }

  private void query() throws SQLException {
    if (step.command instanceof Command.Copy copy && copy.place() != Command.Copy.Place.CLIENT) {
      member(
          copy.place() == Command.Copy.Place.PROGRAM
              ? "pg_execute_server_program"
              : copy.in() ? "pg_read_server_files" : "pg_write_server_files");
    }
    Explanation why = rights.explain();
    if (why == null) {
      caveats.add("its rights could not be judged");
      return;
    }
    lacks.addAll(rights.unmet(why));
    caveats.addAll(why.caveats());
    why.obstacles().stream()
        .filter(each -> each.kind() != Obstacle.Kind.RESERVED)
        .filter(each -> each.kind() != Obstacle.Kind.NO_ROWS)
        .findFirst()
        .ifPresent(each -> other = Refusal.of("55000", each.reason(), List.of()));
  }

  private void definition(Command.Define define, Cursor in) throws SQLException {
    if (in.accept("create", "database")) {
      newDatabase(in);
    } else if (in.accept("create", "subscription")) {
      member("pg_create_subscription");
      need(DatabasePrivilege.CREATE, find("database", List.of(holdings.database)));
    } else if (in.accept("alter", "system") && in.acceptAny("set", "reset") && !in.sees("all")) {
      String name = String.join(".", in.names("."));
      lacks.addAll(rights.parameter(ParameterPrivilege.ALTER_SYSTEM, name));
    } else if (in.accept("checkpoint")) {
      member("pg_checkpoint");
    } else if (define.words().matches("CREATE (UNIQUE )?INDEX.*")) {
      Thing table = find("table", define.on());
      own(table);
      need(SchemaPrivilege.CREATE, schemaOf(table));
      tablespace(in);
    } else if (in.acceptAny("vacuum", "analyze", "analyse", "cluster", "reindex", "repack")) {
      maintenance(in);
    } else if (in.acceptAny("alter", "drop")
        && in.peek(0).value().matches("database|tablespace|subscription|index|table")) {
      existing(in.next().value(), in);
    } else if (define.words().matches("LOAD|ALTER SYSTEM.*") || in.sees("create", "tablespace")) {
      lacks.addAll(rights.superuser());
    } else {
      caveats.add("its rights could not be judged");
    }
  }

  private void newDatabase(Cursor in) throws SQLException {
    lacks.addAll(rights.attribute(Attribute.CREATEDB));
    String name = in.next().value();
    if (holdings.find("database", List.of(name)) != null) {
      other = Refusal.of("42P04", "database \"" + name + "\" already exists", List.of());
    }
    while (!in.atEnd()) {
      String option = in.next().value();
      in.accept("=");
      String value = in.peek(0).value();
      if (in.sees("default")) {
        in.next();
      } else if (option.equals("owner") && !holdings.membership(rights.current(), value).set()) {
        orSuperuser(rights.membership(rights.current(), RoleRight.SET, value));
      } else if (option.equals("tablespace")) {
        need(TablespacePrivilege.CREATE, find("tablespace", List.of(value)));
      } else if (option.equals("template")) {
        Thing template = find("database", List.of(value));
        own(
            template == null || holdings.catalog.ask(IS_TEMPLATE, template.oid())
                ? null
                : template);
      }
    }
  }

  private void existing(String word, Cursor in) throws SQLException {
    in.accept("concurrently");
    boolean optional = in.accept("if", "exists");
    in.accept("only");
    List<String> name = in.names(".");
    Thing thing = optional && holdings.find(word, name) == null ? null : find(word, name);
    Thing schema = word.equals("index") ? schemaOf(thing) : null;
    if (schema == null || !rights.owns(schema)) {
      own(thing);
    }
    tablespace(in);
  }

  private void maintenance(Cursor in) throws SQLException {
    String verb = step.tokens.keyword();
    if (in.sees("(")) {
      in.group();
    }
    while (in.acceptAny("full", "freeze", "verbose", "analyze", "analyse", "concurrently")) {
      // These are options.
    }
    String word = verb.equals("REINDEX") ? in.next().value() : "table";
    in.accept("concurrently");
    Thing database = find("database", List.of(holdings.database));
    boolean maintains = holdings.membership(rights.current(), "pg_maintain").inherit();
    if (word.matches("database|system|schema")) {
      own(maintains ? null : word.equals("schema") ? find(word, in.names(".")) : database);
      return;
    }
    boolean ownsAll = verb.matches("VACUUM|ANALY.E") && database != null && rights.owns(database);
    for (Tokens item : in.until("using").items()) {
      Cursor name = new Cursor(item);
      name.accept("only");
      Thing table = find(word, name.names("."));
      if (holdings.catalog.has(Feature.MAINTAIN)) {
        need(TablePrivilege.MAINTAIN, ownsAll ? null : table);
      } else {
        own(ownsAll ? null : table);
      }
    }
  }

  private void tablespace(Cursor in) throws SQLException {
    in.until("tablespace");
    if (in.accept("tablespace") && !in.sees("pg_default")) {
      need(TablespacePrivilege.CREATE, find("tablespace", in.names(".")));
    }
  }

  /** To name an object takes USAGE on its schema. */
  private @Nullable Thing find(String word, List<String> name) throws SQLException {
    Thing thing = holdings.find(word, name);
    if (thing == null && other == null) {
      other =
          Refusal.of(
              "42704", word + " \"" + String.join(".", name) + "\" does not exist", List.of());
    }
    need(SchemaPrivilege.USAGE, schemaOf(thing));
    return thing;
  }

  private @Nullable Thing schemaOf(@Nullable Thing thing) throws SQLException {
    String schema = thing == null ? null : thing.schema();
    return schema == null || schema.startsWith("pg_temp")
        ? null
        : holdings.find("schema", List.of(schema));
  }

  private void need(Privilege privilege, @Nullable Thing thing) throws SQLException {
    if (thing != null) {
      lacks.addAll(rights.privilege(rights.current(), privilege, thing, false));
    }
  }

  private void own(@Nullable Thing thing) throws SQLException {
    if (thing != null && !rights.owns(thing)) {
      orSuperuser(rights.ownership(thing).stream().findFirst().orElse(List.of()));
    }
  }

  /** A server that is too old for the predefined role wants a superuser. */
  private void member(String role) throws SQLException {
    if (!holdings.membership(rights.current(), role).inherit()) {
      orSuperuser(rights.membership(rights.current(), RoleRight.USAGE, role));
    }
  }

  private void orSuperuser(List<Fix> narrower) throws SQLException {
    lacks.addAll(narrower.isEmpty() ? rights.superuser() : narrower);
  }
}
