package io.github.pgintrospect.access;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Something other than a grant that decides access, in a form that tells whether it has changed. It
 * holds no body, no query and no value that may be a secret.
 *
 * @param kind what it is, which says what the object and the name mean
 * @param object the object that it is or belongs to, or null
 * @param name its name; empty if it is the object itself
 * @param facts what can be said of it in words, by name; a flag has an empty value
 * @param hash stands for its text, and is the same on every version of the server. It is empty if
 *     there is no text, and null if the text could not be read
 */
public record Definition(
    Kind kind,
    @Nullable ObjectId object,
    String name,
    Map<String, String> facts,
    @Nullable String hash) {
  /**
   * Stands for the value of a setting with a dot in its name. Applications keep secrets in those,
   * and a short one could be found from its hash.
   */
  public static final String WITHHELD = "value withheld";

  /** Copies the facts. */
  public Definition {
    facts = facts.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(facts));
  }

  /** A sort of definition. Later releases may add to these. */
  public enum Kind {
    /** When the role of that name expires, and how many connections it may have. */
    LOGIN,
    /**
     * The settings that are stored for the role of that name, or for {@link Snapshot#PUBLIC}. In
     * place of a hash it has the place where they are stored, a space, and the transaction that
     * last wrote there.
     */
    SETTINGS,
    /** The same, for this database alone. */
    DATABASE_SETTINGS,
    /** A routine's body, parameters and settings. */
    ROUTINE,
    /** The query and options of a view or materialized view. */
    VIEW,
    /** The expressions of a policy. */
    POLICY,
    /** A trigger on a table or view. */
    TRIGGER,
    /** A rule on a table or view. */
    RULE,
    /** An event trigger. Its object is the routine that it runs. */
    EVENT_TRIGGER,
    /** A publication. */
    PUBLICATION,
    /** A table or schema in the publication of that name, with its columns and row filter. */
    PUBLISHED
  }
}
