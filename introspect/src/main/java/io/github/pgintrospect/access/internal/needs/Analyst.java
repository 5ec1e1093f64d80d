package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.statement.RememberedSource;
import io.github.pgintrospect.access.internal.statement.StatementQuestion;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds out what statements need, from their trees where it has them and else from their text. */
public final class Analyst {
  /**
   * A statement and its circumstances.
   *
   * @param text empty if its names were looked up when its routine was made
   * @param inside such as {@code in routine f()}; empty for the application's own
   * @param boundAs as in {@link Observation.Check}
   */
  public record Task(
      Actor actor,
      List<String> path,
      Tokens text,
      @Nullable String tree,
      String inside,
      @Nullable String boundAs) {
    Task with(Tokens other) {
      return new Task(actor, path, other, null, inside, boundAs);
    }

    List<String> schemas() {
      return path.stream().map(schema -> schema.equals("$user") ? actor.role() : schema).toList();
    }
  }

  private static final Duration PATIENCE = SnapshotOptions.defaults().lockTimeout();

  private static final Query<Boolean> IS_RESERVED =
      Query.live(
          "SELECT EXISTS (SELECT FROM pg_settings WHERE lower(name) = ?::text AND context <> 'user') AS reserved",
          rows -> rows.one().bool("reserved"));

  private static final Query<Boolean> OWNS =
      Query.live(
          """
      SELECT EXISTS (
        SELECT FROM pg_roles r WHERE rolname = ?::text::name AND (rolsuper OR EXISTS (
          SELECT FROM pg_class WHERE relpersistence <> 't' AND pg_has_role(r.oid, relowner, 'MEMBER')))) AS owns
      """,
          rows -> rows.one().bool("owns"));

  private final Catalog catalog;

  /** Who looks names up where the statements do not run; null where they do. */
  private final @Nullable String reviewer;

  private final Map<String, List<RoutineFacts>> routines = new HashMap<>();
  private final Temporaries temporary = new Temporaries();
  private @Nullable RememberedSource remembered;
  private @Nullable Observer observer;

  /** For statements that run on this catalog's connection, whose routines the server shows. */
  public Analyst(Catalog catalog) {
    this(catalog, null);
  }

  Analyst(Catalog catalog, @Nullable String reviewer) {
    this.catalog = catalog;
    this.reviewer = reviewer;
  }

  /** Has the next statement read the catalog anew. */
  public void forgetTables() {
    remembered = null;
    observer = null;
  }

  private RememberedSource source() {
    if (remembered == null) {
      remembered = new RememberedSource(catalog);
    }
    return remembered;
  }

  public void forgetRoutines() {
    routines.clear();
  }

  public List<RoutineFacts> routines(String name) throws SQLException {
    List<RoutineFacts> found = routines.get(name);
    if (found == null || found.isEmpty()) {
      found = RoutineFacts.named(catalog, name);
      routines.put(name, found);
    }
    return found;
  }

  /** Whether a statement is an owner's work on something other than a temporary object. */
  public boolean changesCatalog(Tokens text) {
    return Command.of(text) instanceof Command.Define define
        && !define.temporary()
        && !temporary.concern(define);
  }

  /** Membership of a superuser or an owner would give all that they have. */
  public Observation becoming(String login, String target) throws SQLException {
    return catalog.ask(OWNS, target)
        ? new Observation.OwnerWork(login, "SET ROLE " + SqlText.name(target))
        : new Observation.RoleSwitch(login, target);
  }

  /** A failure that is about the statement is a gap. The message of one may quote a value. */
  public Outcome analyse(Task task) throws SQLException {
    Outcome outcome = new Outcome();
    attempt(task, outcome);
    Set<Outcome.Call> followed = new HashSet<>();
    while (!followed.containsAll(outcome.calls)) {
      for (Outcome.Call call : List.copyOf(outcome.calls)) {
        if (followed.add(call)) {
          follow(call, task.path, outcome);
        }
      }
    }
    return outcome;
  }

  private void attempt(Task task, Outcome into, int... types) throws SQLException {
    String subject = "A statement" + (task.inside.isEmpty() ? "" : " " + task.inside);
    try {
      read(task, into, types);
    } catch (Node.UnknownShape e) {
      into.gap(task.actor, subject + " could not be read: its tree has " + e.getMessage() + ".");
    } catch (SQLException e) {
      String state = String.valueOf(e.getSQLState());
      if (!StatementQuestion.isAboutTheText(e) && !state.matches("(55|P0|23)...")) {
        throw e;
      }
      String message =
          String.valueOf(e.getMessage())
              .lines()
              .findFirst()
              .orElse("")
              .replaceFirst("^ERROR: ", "");
      // A recording holds no literal, not even one that was taken for a name.
      boolean hasLiteral = reviewer == null && task.text.list().stream().anyMatch(Token::isString);
      boolean onlyNames =
          (state.matches("42(P01|703|883|501|725)|3F000") && !hasLiteral)
              || (reviewer != null && state.matches("42601|0A000"));
      into.gap(
          task.actor,
          subject + " could not be read: " + (onlyNames ? message : "SQLSTATE " + state) + ".");
    }
  }

  private void read(Task task, Outcome into, int... types) throws SQLException {
    Node tree = task.tree == null ? null : Node.parse(task.tree);
    List<Node> queries = tree == null ? List.of() : StatementReader.queries(tree);
    boolean plain = tree != null && StatementReader.isReadable(tree);
    Tokens text = task.text;
    Command command = Command.of(text);
    Tokens inner = command.inner();
    if (plain) {
      readTrees(task, queries, into);
    } else if (command instanceof Command.Define define && !define.temporary()) {
      readOwnersWork(task, define, into);
    } else if (command instanceof Command.Define
        || (inner != null && !(command instanceof Command.Copy))) {
      if (command instanceof Command.Define define) {
        readTemporary(task, define, into);
      }
      if (!queries.isEmpty()) {
        readTrees(task, queries, into);
      } else if (inner != null
          && !inner.at(0).is("execute")
          && (tree == null || !(command instanceof Command.Prepare))) {
        readText(task.with(inner), into, types);
      }
    } else if (command instanceof Command.Setting setting) {
      if (setting.name().equals("session_authorization")
          ? !setting.values().isEmpty()
          : text.at(0).is("set") && catalog.ask(IS_RESERVED, setting.name())) {
        into.add(new Observation.OwnerWork(task.actor.role(), "SET " + setting.name()));
      }
    } else if (command instanceof Command.Constraints) {
      useSchemas(task, Names.qualifiers(text), into);
    } else if (command instanceof Command.Do block) {
      if (reviewer != null) {
        into.gap(task.actor, "What a DO block needs shows only in a recording.");
      } else {
        useSchemas(task, RoutineFacts.declaredQualifiers(block.body()), into);
      }
    } else if (!isFree(command)) {
      Tokens lasting = temporary.leaveOut(text);
      noteNamesakes(task, into);
      if (lasting.size() > 0) {
        readData(task.with(lasting), into, types);
      }
    }
  }

  /** Whether a command needs no privilege of its own. */
  public static boolean isFree(Command command) {
    return command instanceof Command.Harmless
        || command instanceof Command.Transaction
        || command instanceof Command.Execute
        || command instanceof Command.DiscardAll;
  }

  private void readOwnersWork(Task task, Command.Define define, Outcome into) throws SQLException {
    if (temporary.concern(define)) {
      noteNamesakes(task, into);
    } else if (task.actor.capacity() != Capacity.OWNER) {
      boolean drops =
          task.actor.isApplication()
              && define.words().matches("DROP (TABLE|VIEW|MATERIALIZED|SEQUENCE|SCHEMA).*");
      for (List<String> name :
          define.objects().isEmpty() ? List.of(List.<String>of()) : define.objects()) {
        into.found.putIfAbsent(
            new Observation.OwnerWork(
                task.actor.role(),
                label(define, name),
                drops && !name.isEmpty() ? name.get(name.size() - 1) : null),
            task.inside);
      }
    }
  }

  private static String label(Command.Define define, List<String> name) {
    return (define.words() + " " + String.join(".", name.stream().map(SqlText::name).toList()))
        .strip();
  }

  private void noteNamesakes(Task task, Outcome into) throws SQLException {
    for (String table : temporary.namesakes(catalog, task.text, task.schemas())) {
      into.gap(
          task.actor,
          "It is not known whether %s meant %s or a temporary table of that name."
              .formatted(task.text.keyword(), table));
    }
  }

  private void readData(Task task, Outcome into, int... types) throws SQLException {
    Tokens text = task.text;
    try {
      readText(task, into, types);
    } catch (SQLException e) {
      if (!text.at(0).is("call") || task.inside.isEmpty() || !StatementQuestion.isAboutTheText(e)) {
        throw e;
      }
      // The arguments are variables, which only their routine knows.
      StringBuilder call = new StringBuilder();
      int depth = 0;
      for (Token token : text.list()) {
        depth -= token.is(")") ? 1 : 0;
        if (depth == 0 || (depth == 1 && token.is(","))) {
          call.append(' ')
              .append(token.source())
              .append(token.is("(") || token.is(",") ? "NULL" : "");
        }
        depth += token.is("(") ? 1 : 0;
      }
      readText(task.with(Tokens.split(call.toString()).get(0)), into);
    }
  }

  private void readTemporary(Task task, Command.Define define, Outcome into) throws SQLException {
    Tokens text = task.text;
    define.objects().forEach(name -> temporary.add(name.get(name.size() - 1)));
    AccessModel model = outline();
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    observe(
        task,
        model,
        new Statement(
            "CREATE",
            database,
            named(model, Names.qualifiers(text)),
            List.of(new Operation.Hold(DatabasePrivilege.TEMPORARY, database)),
            true),
        into);
    for (int i = 0; i < text.size(); i++) {
      if (text.at(i).is("like") && (text.at(i - 1).is("(") || text.at(i - 1).is(","))) {
        Tokens table =
            text.slice(i + 1, Math.min(text.size(), i + (text.at(i + 2).is(".") ? 4 : 2)));
        Outcome read = new Outcome();
        readText(task.with(Tokens.split("TABLE " + table.text()).get(0)), read);
        read.found.forEach((each, detail) -> into.found.putIfAbsent(onWholeTable(each), detail));
      }
    }
    if (!Collections.disjoint(text.names(), Set.of("including", "default", "check", "view"))) {
      into.gap(
          task.actor,
          "What the defaults, checks or query of a temporary object need was not followed: "
              + label(define, define.objects().get(0))
              + ".");
    }
  }

  /** For LIKE, a grant on every column is not enough. */
  private static Observation onWholeTable(Observation observation) {
    return observation instanceof Observation.Check check
        ? new Observation.Check(
            check.role(),
            check.capacity(),
            check.anyOf(),
            check.object().withoutColumn(),
            false,
            check.certain(),
            check.heldByPublic(),
            check.boundAs())
        : observation;
  }

  private void readText(Task task, Outcome into, int... types) throws SQLException {
    StatementQuestion.Parsed parsed =
        new StatementQuestion(catalog, source(), PATIENCE, task.text.text(), types)
            .parse(reviewer == null ? task.actor.role() : reviewer, task.schemas());
    observe(
        task,
        parsed.model(),
        withSchemas(parsed.statement(), parsed.statement().schemas(), parsed.searched()),
        into);
  }

  private void readTrees(Task task, List<Node> trees, Outcome into) throws SQLException {
    // Going no further than the statement does keeps a look-up short in a schema of many keys.
    boolean writes = trees.stream().anyMatch(StatementReader::writes);
    Focus focus = Focus.of(Set.of(), writes ? Focus.Depth.WRITE : Focus.Depth.READ).on(task.path);
    trees.forEach(focus.references()::add);
    if (focus.references().equals(new References())) {
      return;
    }
    SnapshotReader.Result read =
        new SnapshotReader(catalog).read(SnapshotOptions.defaults(), focus);
    Dictionary names = read.names();
    AccessModel model = read.model();
    for (Node tree : trees) {
      for (String table : StatementReader.replaceVanished(tree, names)) {
        if (!temporary.has(table) && catalog.inTransaction()) {
          into.provisional = true;
        } else if (!temporary.has(table)) {
          into.gap(
              task.actor,
              "A table was gone before it could be looked up: " + SqlText.name(table) + ".");
        }
      }
      Statement plain =
          new StatementReader(names, ObjectId.of(ObjectKind.DATABASE, model.snapshot().database()))
              .read(tree);
      Set<String> others = Names.qualifiers(task.text, StatementReader.aliases(tree));
      StatementReader.unnamedSchemas(tree, names, task.text.names()).stream()
          .filter(task.path::contains)
          .forEach(others::add);
      observe(
          task,
          model,
          task.text.size() == 0
              ? withSchemas(plain, List.of(), List.of())
              : withSchemas(plain, plain.schemas(), named(model, others)),
          into);
    }
  }

  /** Takes the names before a dot, of which some are schemas. */
  private void useSchemas(Task task, Set<String> names, Outcome into) throws SQLException {
    if (!names.isEmpty()) {
      AccessModel model = outline();
      ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
      observe(
          task, model, new Statement("SET", database, named(model, names), List.of(), true), into);
    }
  }

  private AccessModel outline() throws SQLException {
    return source().read(Focus.of(Set.of(), Focus.Depth.READ)).model();
  }

  private static List<String> named(AccessModel model, Set<String> names) {
    return names.stream()
        .filter(name -> model.findObject(ObjectId.of(ObjectKind.SCHEMA, name)).isPresent())
        .toList();
  }

  private static Statement withSchemas(Statement plain, List<String> some, List<String> more) {
    return new Statement(
        plain.command(),
        plain.subject(),
        Stream.concat(some.stream(), more.stream()).distinct().toList(),
        plain.operations(),
        true);
  }

  private void observe(Task task, AccessModel model, Statement statement, Outcome into) {
    if (observer == null || observer.model != model) {
      observer = new Observer(model);
    }
    observer.observe(task.actor, statement, task.boundAs, task.inside, into);
  }

  /** Reads the body of a routine, unless the server shows what it does while it runs. */
  private void follow(Outcome.Call call, List<String> path, Outcome into) throws SQLException {
    ObjectId id = call.routine();
    String unknown = "What " + id.describe() + " needs when it runs ";
    RoutineFacts routine =
        routines(id.name()).stream().filter(each -> each.id().equals(id)).findFirst().orElse(null);
    if (routine == null || "pg_catalog".equals(id.schema())) {
      if (!id.name().equals("set_config") && !call.trigger()) {
        into.gap(call.actor(), unknown + "is not known.");
      }
      return;
    }
    if (routine.defaultsNeedMore() && call.actor().capacity() != Capacity.OWNER) {
      // The planner fills them in, so no tree shows them.
      into.gap(
          call.actor(),
          "What the default arguments of " + id.describe() + " need was not followed.");
    }
    Actor actor = routine.actor(call.actor());
    Task body =
        new Task(
            actor,
            routine.path(path),
            Tokens.NONE,
            routine.tree(),
            "in " + id.describe(),
            call.boundAs());
    boolean shown = reviewer == null && call.boundAs() == null && !routine.isSilent();
    if (shown && !routine.mayBeInlined()) {
      useSchemas(body, routine.declaredQualifiers(), into);
    } else if (routine.tree() != null) {
      attempt(body, into);
    } else if (routine.language().equals("sql")) {
      for (Tokens statement : routine.statements()) {
        attempt(
            body.with(statement),
            into,
            routine.types().stream().mapToInt(Integer::intValue).toArray());
      }
    } else if (actor.capacity() != Capacity.OWNER) {
      into.gap(
          actor,
          unknown
              + (reviewer != null
                  ? "shows only in a recording."
                  : call.boundAs() != null
                      ? "was not seen, since only a role that row security binds calls it."
                      : "was not seen, since it sets client_min_messages or debug_print_parse."));
    }
  }
}
