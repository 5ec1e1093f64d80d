package io.github.pgintrospect.audit.rehearsal.internal;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.postgresql.util.ServerErrorMessage;

/**
 * Why a statement did not do its job: an error, a warning that stands for one, or our judgement.
 *
 * @param advice the server's detail and hint, which may hold the values of a row
 * @param context the server's call stack, or the empty string
 * @param lacks what we judged to be missing; empty if the server spoke
 */
record Refusal(String state, String message, String advice, String context, List<Fix> lacks) {
  static final String DENIED = "42501";

  /** The server answers these with a warning and does nothing, so they count as denied. */
  static boolean isFailure(ServerErrorMessage warning) {
    return List.of("01006", "01007").contains(String.valueOf(warning.getSQLState()))
        || String.valueOf(warning.getRoutine()).startsWith("vacuum_is_");
  }

  static Refusal of(ServerErrorMessage said) {
    return new Refusal(
        isFailure(said) ? DENIED : String.valueOf(said.getSQLState()),
        String.valueOf(said.getMessage()),
        requireNonNullElse(said.getDetail(), "") + " " + requireNonNullElse(said.getHint(), ""),
        requireNonNullElse(said.getWhere(), ""),
        List.of());
  }

  static Refusal of(String state, String message, List<Fix> lacks) {
    return new Refusal(state, message, "", "", lacks);
  }

  boolean isDenial() {
    return state.equals(DENIED);
  }
}
