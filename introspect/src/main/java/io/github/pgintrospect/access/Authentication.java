package io.github.pgintrospect.access;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How the server lets clients in. It holds no password, no hash of one, and no option of a method,
 * since those can be secrets too.
 *
 * @param lines the valid lines of {@code pg_hba.conf} in order, as the file is now; null if they
 *     could not be read
 * @param faultyLines the numbers of the lines that the server cannot understand
 * @param passwords how the password of each role that has one is stored; null if that could not be
 *     read
 * @param listensOnNetwork whether {@code listen_addresses} names more than the server's own machine
 */
public record Authentication(
    @Nullable List<Line> lines,
    List<Integer> faultyLines,
    @Nullable Map<String, Storage> passwords,
    boolean listensOnNetwork) {
  /** Copies the lists. */
  public Authentication {
    lines = lines == null ? null : List.copyOf(lines);
    faultyLines = List.copyOf(faultyLines);
    passwords = passwords == null ? null : Collections.unmodifiableMap(new TreeMap<>(passwords));
  }

  /** How a password is stored. */
  public enum Storage {
    /** As a salted SCRAM verifier. */
    SCRAM,
    /** As an MD5 hash, which is itself enough to log in. */
    MD5,
    /** As it was typed. */
    CLEAR_TEXT
  }

  /**
   * A line of {@code pg_hba.conf}.
   *
   * @param number its number in its file
   * @param type such as {@code local}, {@code host} or {@code hostssl}
   * @param databases names and keywords, as written
   * @param users names, keywords, groups and patterns, as written
   * @param address a range such as {@code 10.0.0.0/8}, a host name or a keyword; null for a local
   *     socket
   * @param method such as {@code trust} or {@code scram-sha-256}
   * @param clientCertificate the value of {@code clientcert}, or null
   */
  public record Line(
      int number,
      String type,
      List<String> databases,
      List<String> users,
      @Nullable String address,
      String method,
      @Nullable String clientCertificate) {
    /** Copies the lists. */
    public Line {
      databases = List.copyOf(databases);
      users = List.copyOf(users);
    }
  }
}
