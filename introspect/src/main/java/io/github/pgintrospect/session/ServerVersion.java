package io.github.pgintrospect.session;

/**
 * A version of PostgreSQL, ordered from old to new.
 *
 * @param major such as 17
 * @param minor such as 9; 0 for a beta or a first release
 */
public record ServerVersion(int major, int minor) implements Comparable<ServerVersion> {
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

  /** Returns text such as {@code 17.9}. */
  @Override
  public String toString() {
    return major + "." + minor;
  }
}
