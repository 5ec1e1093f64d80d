package io.github.pgintrospect.audit.cluster;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One role: what it can do, who can become it, and all that stops DROP ROLE.
 *
 * @param role its name and attributes
 * @param inherits the roles whose privileges it has, nearest first
 * @param canSet the roles that it can SET ROLE to
 * @param reachedBy the other roles that can act as it
 * @param dependencies what stops DROP ROLE, as the first of the databases sees it
 * @param databases those that were read, starting with that of the given connection
 * @param notChecked those that could not be read, or were not read but hold the role
 * @param consequences what stops working once the scripts have run and the role is dropped
 */
public record RoleReport(
    RoleEntry role,
    List<String> inherits,
    List<String> canSet,
    List<Reach> reachedBy,
    RoleDependencies dependencies,
    List<InDatabase> databases,
    List<UncheckedDatabase> notChecked,
    List<String> consequences) {
  /** Copies the lists. */
  public RoleReport {
    inherits = List.copyOf(inherits);
    canSet = List.copyOf(canSet);
    reachedBy = List.copyOf(reachedBy);
    databases = List.copyOf(databases);
    notChecked = List.copyOf(notChecked);
    consequences = List.copyOf(consequences);
  }

  /** Returns the databases that hold the role, and for which there is no script. */
  public List<String> stillHeldIn() {
    return dependencies.elsewhere().keySet().stream()
        .filter(name -> databases.stream().noneMatch(read -> read.database().equals(name)))
        .toList();
  }

  /** Returns the role's name, and whether it can be dropped. */
  @Override
  public String toString() {
    return "Role "
        + SqlText.name(role.name())
        + (dependencies.droppable() ? ", which can" : ", which cannot")
        + " be dropped as it is";
  }

  /**
   * One way in which another role can act as this one.
   *
   * @param way how it does so
   * @param chain that role, and then those through which it gets there
   */
  public record Reach(Way way, List<String> chain) {
    /** Copies the list. */
    public Reach {
      chain = List.copyOf(chain);
    }

    /** Returns the role that can. */
    public String role() {
      return chain.get(0);
    }
  }

  /** How one role can act as another. The last three are named only where SET ROLE is not open. */
  public enum Way {
    /** Its memberships let it SET ROLE. */
    SET_ROLE,
    /** It has the privileges without that, but not the attributes. */
    INHERIT,
    /** It can grant itself a membership, by an ADMIN option. */
    ADMIN,
    /** It can grant itself a membership, by CREATEROLE before PostgreSQL 16. */
    CREATEROLE,
    /** It is a superuser, or can become one. */
    SUPERUSER
  }

  /**
   * The role in one database.
   *
   * @param database the database's name
   * @param access what it can do there beyond what PUBLIC can; empty for a superuser
   * @param dependencies the objects there that stop DROP ROLE
   * @param sql statements without semicolons that free it there, for a superuser to run in one
   *     transaction. Those of the first database must run first, and also free it of what belongs
   *     to the whole cluster. They drop no data, and not the role
   * @param gaps what could not be seen, and so may be missing from the access and the statements
   * @param plan the same statements as steps, or null if they were not reviewed
   */
  public record InDatabase(
      String database,
      List<Permission> access,
      List<RoleDependency> dependencies,
      List<String> sql,
      List<Gap> gaps,
      @Nullable Plan plan) {
    /** Makes one without a plan. */
    public InDatabase(
        String database,
        List<Permission> access,
        List<RoleDependency> dependencies,
        List<String> sql,
        List<Gap> gaps) {
      this(database, access, dependencies, sql, gaps, null);
    }

    /** Copies the lists. */
    public InDatabase {
      access = List.copyOf(access);
      dependencies = List.copyOf(dependencies);
      sql = List.copyOf(sql);
      gaps = List.copyOf(gaps);
    }
  }
}
