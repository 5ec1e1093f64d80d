package io.github.pgintrospect.audit.cli.connection;

import java.io.IOException;
import java.util.Optional;

/** Asks the user for a password. */
public interface PasswordPrompt {
  /** Finds nobody to ask. */
  PasswordPrompt NOBODY = (question, forced) -> Optional.empty();

  /**
   * Returns what was typed, or nothing if there is nobody to ask.
   *
   * @param forced whether to read standard input where there is no terminal
   */
  Optional<String> ask(String question, boolean forced) throws IOException;
}
