package io.github.pgintrospect.driver;

/**
 * The driver for plain {@code jdbc:postgresql:} URLs, for tools that pick a dialect by the prefix.
 * It makes the same connections as {@link IntrospectingDriver}.
 *
 * <p>It is never registered with {@link java.sql.DriverManager}, so it takes effect only where it
 * is named as the driver class.
 */
public final class PlainUrlDriver extends DelegatingDriver {
  /** Makes a driver. All instances behave alike. */
  public PlainUrlDriver() {
    super("jdbc:postgresql:");
  }
}
