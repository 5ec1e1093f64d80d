package io.github.pgintrospect.access;

/** What makes a privilege unusable although the role has it. */
public enum Blocker {
  /** The role is a login that may not connect to this database. */
  NO_CONNECT("no CONNECT on the database"),
  /** The role may not look names up in the object's schema. */
  NO_SCHEMA_USAGE("no schema USAGE"),
  /** Row security binds the role, and no permissive policy is for it and this command. */
  NO_POLICY("no row security policy"),
  /** The language is untrusted, so only superusers can write routines in it. */
  UNTRUSTED_LANGUAGE("untrusted language");

  private final String words;

  Blocker(String words) {
    this.words = words;
  }

  /** Returns a few words for a report, such as {@code no schema USAGE}. */
  public String describe() {
    return words;
  }
}
