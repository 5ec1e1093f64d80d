package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.driver.internal.record.Caller.Origin;
import java.lang.StackWalker.StackFrame;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tells by the stack whose work a statement is. The innermost code that is no library's decides, so
 * a statement that a test has the application run is the application's, and one that it runs itself
 * is not. But the application can also be at work with no frame of its own: a proxy commits after
 * the bean's method has returned, and a scheduler or a servlet filter has statements of its own.
 */
public final class CallStack {
  private static final StackWalker WALKER =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  /** From the innermost on, without the plumbing. */
  private final List<StackFrame> frames = new ArrayList<>();

  private CallStack(Iterator<StackFrame> all) {
    while (all.hasNext()) {
      StackFrame frame = all.next();
      Code code = code(frame);
      if (code == Code.RUNNER) {
        break;
      } else if (code != Code.PLUMBING) {
        frames.add(frame);
      }
    }
  }

  public static CallStack here() {
    return WALKER.walk(all -> new CallStack(all.iterator()));
  }

  /** Returns the outermost class that has tests, or null. */
  public @Nullable Class<?> testClass() {
    for (int i = frames.size() - 1; i >= 0; i--) {
      if (code(frames.get(i)) == Code.TEST_CLASS) {
        return frames.get(i).getDeclaringClass();
      }
    }
    return null;
  }

  /** Whether a container is starting or stopping the application. */
  public boolean inContainer() {
    return frames.stream().anyMatch(frame -> code(frame) == Code.CONTAINER);
  }

  /** Whether Hibernate was told to send all pending changes, whoever had made them. */
  public boolean isFlushing() {
    boolean flushing = false;
    for (StackFrame frame : frames) {
      if (code(frame) == Code.LIBRARY) {
        String method = frame.getMethodName();
        if (method.endsWith("AndFlush") || method.equals("persistFlushFind")) {
          return false;
        }
        flushing |= method.equals("flush") && frame.getClassName().startsWith("org.hibernate.");
      }
    }
    return flushing;
  }

  /**
   * Finds the caller.
   *
   * @param named says of a class's name whose code the user has declared it to be, or gives null
   */
  public Caller caller(Function<String, @Nullable Origin> named) {
    StackFrame engine = null;
    Caller proxy = null;
    for (StackFrame frame : frames) {
      Code code = code(frame);
      Origin said = code == Code.TEST_CLASS ? null : named.apply(frame.getClassName());
      if (said != null) {
        return at(frame, said);
      } else if (code == Code.APPLICATION) {
        return unlessMigrating(at(frame, Origin.APPLICATION));
      } else if (code.isTest() && proxy == null && engine == null) {
        return unlessMigrating(at(frame, Origin.TEST));
      } else if (code.isTest()) {
        break;
      } else if (code == Code.PROXY && proxy == null) {
        proxy = behind(frame, named);
      } else if (engine == null && (code == Code.ENGINE || code == Code.CONTAINER)) {
        engine = code == Code.ENGINE ? frame : frames.get(0);
      }
    }
    return frames.isEmpty()
        ? Caller.POOL
        : unlessMigrating(
            proxy != null
                ? proxy
                : at(engine != null ? engine : frames.get(0), Origin.APPLICATION));
  }

  private static @Nullable Caller behind(
      StackFrame frame, Function<String, @Nullable Origin> named) {
    Class<?> type = Code.behind(frame.getDeclaringClass(), frame.getMethodName());
    if (type == null) {
      return null;
    }
    Origin said = named.apply(type.getName());
    return said == null && Code.of(type).isTest()
        ? null
        : new Caller(type.getName(), frame, said == null ? Origin.APPLICATION : said, false);
  }

  private Caller unlessMigrating(Caller caller) {
    StackFrame tool = null;
    boolean history = false;
    boolean reads = false;
    boolean writes = false;
    boolean step = false;
    for (StackFrame frame : frames) {
      Code code = code(frame);
      if (code == Code.MIGRATOR || code == Code.SCHEMA_READER || code == Code.SCHEMA_MAKER) {
        tool = tool == null ? frame : tool;
        history |= code == Code.MIGRATOR;
        reads |= code == Code.SCHEMA_READER;
        String type = frame.getClassName();
        String method = type.substring(type.lastIndexOf('.') + 1) + "." + frame.getMethodName();
        writes |= method.equals("JdbcExecutor.execute");
        step |= code == Code.MIGRATOR ? isStep(method, writes) : !reads && makesSchema(method);
      }
    }
    if (tool == null || !(step || history || reads)) {
      return caller;
    }
    return step
        ? caller.as(Origin.MIGRATION)
        : new Caller(tool.getClassName(), tool, Origin.STARTUP, history);
  }

  /** Whether Flyway or Liquibase gets here only if there is something to migrate or to set up. */
  private static boolean isStep(String method, boolean writes) {
    return switch (method) {
      case "DbMigrate.applyMigrations",
          "DbSchemas.create",
          "DbBaseline.baseline",
          "DbClean.clean",
          "DbRepair.repair",
          "JdbcTableSchemaHistory.create",
          "ChangeSet.execute",
          "ChangeSet.rollback",
          "UpdateVisitor.visit",
          "ChangeLogSyncVisitor.visit",
          "RollbackVisitor.visit",
          "AbstractJdbcDatabase.dropDatabaseObjects" ->
          true;
      // These look at their table at each start, and make or fill it only once.
      case "StandardLockService.init", "StandardChangeLogHistoryService.init" -> writes;
      default -> false;
    };
  }

  /** Flowable's class also reads the version of its schema, as part of each start. */
  private static boolean makesSchema(String method) {
    return !method.startsWith("AbstractSqlScriptBasedDbSchemaManager.")
        || method.endsWith(".executeSchemaResource");
  }

  private static Caller at(StackFrame frame, Origin origin) {
    return new Caller(frame.getClassName(), frame, origin, false);
  }

  private static Code code(StackFrame frame) {
    return Code.of(frame.getDeclaringClass());
  }
}
