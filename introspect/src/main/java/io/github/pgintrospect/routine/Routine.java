package io.github.pgintrospect.routine;

import io.github.pgintrospect.name.QualifiedName;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A function, procedure or aggregate.
 *
 * @param oid the routine's OID
 * @param name the routine's name
 * @param kindCode the value of {@code pg_proc.prokind}, which {@link #kind} decodes
 * @param arguments its arguments in order, with output arguments and result columns
 * @param argumentsSql the argument list as CREATE takes it, from {@code pg_get_function_arguments}
 * @param identityArgumentsSql the list as ALTER and DROP take it, without defaults
 * @param resultSql what follows RETURNS; none for a procedure
 * @param language its language, such as {@code plpgsql}
 * @param volatility what its result may depend on
 * @param parallelSafety where it may run in a parallel query
 * @param securityDefiner whether it runs with its owner's privileges rather than the caller's
 * @param strict whether a null argument makes the result null
 * @param leakproof whether it is declared to reveal nothing of its arguments
 * @param settings the settings of its SET clauses, such as {@code search_path}
 * @param owner the owning role
 * @param comment its comment
 */
public record Routine(
    long oid,
    QualifiedName name,
    char kindCode,
    List<RoutineArgument> arguments,
    String argumentsSql,
    String identityArgumentsSql,
    Optional<String> resultSql,
    String language,
    Volatility volatility,
    ParallelSafety parallelSafety,
    boolean securityDefiner,
    boolean strict,
    boolean leakproof,
    Map<String, String> settings,
    String owner,
    Optional<String> comment) {

  /** Copies the collections. */
  public Routine {
    arguments = List.copyOf(arguments);
    settings = Collections.unmodifiableMap(new LinkedHashMap<>(settings));
  }

  /** The kinds of routine. */
  public enum Kind {
    /** An ordinary function. */
    FUNCTION,
    /** A procedure. */
    PROCEDURE,
    /** An aggregate function. */
    AGGREGATE,
    /** A window function. */
    WINDOW,
    /** A kind from a newer server, which {@link Routine#kindCode} tells apart. */
    OTHER
  }

  /** What a routine's result may depend on. */
  public enum Volatility {
    /** Its arguments alone. */
    IMMUTABLE,
    /** Also what stays the same within a statement. */
    STABLE,
    /** Anything, and it may have side effects. */
    VOLATILE
  }

  /** Where a routine may run in a parallel query. */
  public enum ParallelSafety {
    /** In any process. */
    SAFE,
    /** Only in the leader. */
    RESTRICTED,
    /** Nowhere: it makes the query serial. */
    UNSAFE
  }

  /** Returns the kind of routine. */
  public Kind kind() {
    return switch (kindCode) {
      case 'f' -> Kind.FUNCTION;
      case 'p' -> Kind.PROCEDURE;
      case 'a' -> Kind.AGGREGATE;
      case 'w' -> Kind.WINDOW;
      default -> Kind.OTHER;
    };
  }
}
