package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.LargeObjectPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.ParameterPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablespacePrivilege;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The checks that {@link BuiltIn} routines, SET and SHOW make themselves. */
record OwnChecks(Trace trace) {
  /** The settings that only some roles may read. No catalog marks them. */
  private static final Pattern HIDDEN =
      Pattern.compile(
          "(config|external_pid|hba|ident|hosts)_file|(data|log|stats_temp)_directory|log_filename|krb_server_keyfile"
              + "|(dynamic_library|extension_control)_path|jit_provider|primary_conninfo|unix_socket_directories"
              + "|(session_preload|shared_preload|oauth_validator|output_plugin)_libraries"
              + "|ssl_(sni|ciphers|tls13_ciphers|dh_params_file|ecdh_curve|groups|m.._protocol_version)");

  private static final String STATISTICS = "pg_read_all_stats";
  private static final String SETTINGS = "pg_read_all_settings";

  private boolean isHidden(String setting) {
    return setting.equals("ssl_passphrase_command")
        ? Feature.HIDDEN_PASSPHRASE_COMMAND.isIn(trace.model.snapshot().serverMajor())
        : HIDDEN.matcher(setting).matches();
  }

  private ObjectId database() {
    return ObjectId.of(ObjectKind.DATABASE, trace.model.snapshot().database());
  }

  private boolean has(Step step, String predefined) {
    return trace.relations.isSuperuser(step.current())
        || trace.relations.inherits(step.current(), predefined);
  }

  /** For a routine whose object is not known, or that has none. */
  void run(Step step, ObjectId routine, BuiltIn kind) {
    String role = step.current();
    boolean superuser = trace.relations.isSuperuser(role);
    String takes = step.wayTo("Routine " + routine.name() + " takes " + kind.takes) + ".";
    switch (kind) {
      case REPLICATION ->
          reserve(
              step,
              takes,
              trace.model.findRole(role).filter(RoleEntry::replication).isPresent(),
              new SetAttribute(role, Attribute.REPLICATION, true));
      case SUPERUSER -> reserve(step, takes, false, null);
      case SESSIONS, ALL_SETTINGS -> {
        if (step.reach() != Reach.NEVER
            && !has(step, kind == BuiltIn.SESSIONS ? STATISTICS : SETTINGS)) {
          trace.notes.add(
              takes
                  + " "
                  + SqlText.role(role)
                  + " lacks that, so the server hides the rest without an error.");
        }
      }
      default -> {
        if (trace.reads.isInSystemView()) {
          // Such a view asks first, and shows NULL.
          trace.notes.add(takes);
          return;
        }
        boolean holds =
            switch (kind) {
              case READ_SETTING -> has(step, SETTINGS);
              case READ_FILE -> has(step, "pg_read_server_files");
              case DATABASE_SIZE ->
                  has(step, STATISTICS)
                      || trace.model.snapshot().objects().stream()
                          .map(SecuredObject::id)
                          .filter(id -> id.kind() == ObjectKind.DATABASE)
                          .allMatch(id -> trace.model.has(role, DatabasePrivilege.CONNECT, id));
              case TABLESPACE_SIZE -> has(step, STATISTICS);
              default -> superuser;
            };
        trace.unusual(step, takes + " That was not checked.");
        if (!holds) {
          trace.caveat(step, takes + " That was not checked.");
        }
      }
    }
  }

  /** A right that no privilege on an object gives. Takes null if only a superuser has it. */
  private void reserve(Step step, String takes, boolean holds, @Nullable Change mend) {
    trace.unusual(step, takes);
    if (!holds && !trace.relations.isSuperuser(step.current())) {
      trace.obstruct(
          step,
          Obstacle.Kind.RESERVED,
          database(),
          takes,
          step.current().equals(Snapshot.PUBLIC) ? null : mend);
    }
  }

  void examine(Step step, Use use) {
    ObjectId id = use.object();
    String role = step.current();
    switch (id.kind()) {
      case PARAMETER -> {
        if (isHidden(id.name())) {
          reserve(
              step,
              "To read the setting " + id.name() + " takes the role " + SETTINGS + ".",
              has(step, SETTINGS),
              membership(role, SETTINGS));
        }
      }
      case DATABASE, TABLESPACE -> {
        // A database's own tablespace is open to all, and that is nearly always the default one.
        if (!id.name().equals("pg_default") && !trace.relations.inherits(role, STATISTICS)) {
          trace.need(
              step.because(step.wayTo("to read its size")),
              role,
              id.name().isEmpty() ? database() : id,
              null,
              id.kind() == ObjectKind.DATABASE
                  ? DatabasePrivilege.CONNECT
                  : TablespacePrivilege.CREATE);
        }
      }
      case LARGE_OBJECT -> largeObject(step, id, LargeObjectPrivilege.SELECT);
      default -> {
        String routine = use.columns().get(0);
        if (routine.equals("pg_sequence_parameters")) {
          trace.need(
              step,
              role,
              id,
              null,
              SequencePrivilege.SELECT,
              SequencePrivilege.USAGE,
              SequencePrivilege.UPDATE);
        } else {
          // From 18 these give NULL for want of the privilege.
          boolean quiet = Feature.SEQUENCE_DATA.isIn(trace.model.snapshot().serverMajor());
          trace.need(
              quiet ? step.atMost(Reach.CAUGHT).because("or " + routine + " gives NULL") : step,
              role,
              id,
              null,
              SequencePrivilege.SELECT,
              SequencePrivilege.USAGE);
        }
      }
    }
  }

  private Change membership(String member, String role) {
    boolean options = Feature.MEMBERSHIP_OPTIONS.isIn(trace.model.snapshot().serverMajor());
    boolean inherits = trace.model.findRole(member).filter(RoleEntry::inherit).isPresent();
    if (!options && !inherits) {
      trace.notes.add(
          SqlText.role(member) + " is NOINHERIT, so it must also SET ROLE " + role + ".");
    }
    return new GrantRole(member, role, null, (options && !inherits) ? true : null, null);
  }

  private void largeObject(Step step, ObjectId id, Privilege privilege) {
    if (!trace.model.snapshot().lacks(Gap.Kind.OPEN_LARGE_OBJECTS)) {
      trace.need(step, step.current(), id, null, privilege);
    }
  }

  void change(Step step, ObjectId id) {
    if (id.kind() == ObjectKind.LARGE_OBJECT) {
      trace.changesData(step);
      largeObject(step, id, LargeObjectPrivilege.UPDATE);
    } else {
      trace.calls.set(step, id);
    }
  }

  /** For a setting that is not everybody's to change. */
  void restricted(Step step, ObjectId setting) {
    trace.ownersWork.add(
        new Trace.OwnersWork(
            step.current(), new Operation.Define("SET " + setting.name(), null), step.purpose()));
    if (trace.model.findObject(setting).isPresent()) {
      trace.need(step, step.current(), setting, null, ParameterPrivilege.SET);
    } else if (!trace.relations.isSuperuser(step.current())) {
      boolean grantable = Feature.PARAMETER_PRIVILEGES.isIn(trace.model.snapshot().serverMajor());
      trace.obstruct(
          step,
          Obstacle.Kind.RESERVED,
          database(),
          "The setting " + setting.name() + " is not everybody's to change.",
          grantable ? new Grant(step.current(), ParameterPrivilege.SET, setting) : null);
    }
  }

  /** It is the session's user that must be able to set the role. */
  void become(Step step, String target) {
    String user = trace.calls.user;
    trace.unusual(
        step, step.wayTo("SET ROLE " + SqlText.name(target) + " takes a membership") + ".");
    if (!user.equals(target)
        && !trace.relations.isSuperuser(user)
        && !trace.model.settableRoles(user).containsKey(target)) {
      boolean options = Feature.MEMBERSHIP_OPTIONS.isIn(trace.model.snapshot().serverMajor());
      boolean grantable =
          trace.model.findRole(target).isPresent() && !trace.relations.isSuperuser(target);
      trace.obstruct(
          step,
          Obstacle.Kind.RESERVED,
          database(),
          SqlText.role(user) + " may not SET ROLE " + SqlText.name(target) + ".",
          grantable
              ? new GrantRole(
                  user,
                  target,
                  null,
                  (options && !trace.relations.inherits(user, target)) ? false : null,
                  options ? true : null)
              : null);
    }
  }
}
