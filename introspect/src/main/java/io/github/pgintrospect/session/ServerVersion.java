package io.github.pgintrospect.session;

import io.github.pgintrospect.internal.query.Greenplum;
import java.util.Optional;

/**
 * A version of PostgreSQL, ordered from old to new.
 *
 * @param major such as 17
 * @param minor such as 9; 0 for a beta or a first release. Of 9.4.26 it is 4.
 * @param greenplum the version of Greenplum, such as {@code 6.24.3}, if that is what is built on
 *     this PostgreSQL. It plays no part in the order.
 */
public record ServerVersion(int major, int minor, Optional<String> greenplum)
    implements Comparable<ServerVersion> {
  /** A version of PostgreSQL itself. */
  public ServerVersion(int major, int minor) {
    this(major, minor, Optional.empty());
  }

  /** Returns whether this is the given release or a later one. */
  public boolean isAtLeast(int major, int minor) {
    return compareTo(new ServerVersion(major, minor)) >= 0;
  }

  @Override
  public int compareTo(ServerVersion other) {
    return major != other.major
        ? Integer.compare(major, other.major)
        : Integer.compare(minor, other.minor);
  }

  /** Returns text such as {@code 17.9} or {@code 9.4 (Greenplum 6.24.3)}. */
  @Override
  public String toString() {
    return major + "." + minor + Greenplum.suffix(greenplum);
  }
}
