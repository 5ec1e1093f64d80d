package io.github.pgintrospect.audit.cli.connection.tls;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Something that we cannot use though psql might. Unlike a failure that psql would have too, it is
 * no reason to go on without TLS.
 */
public class Unusable extends IOException {
  private static final long serialVersionUID = 1;

  /** The message says what to do instead. */
  public Unusable(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
