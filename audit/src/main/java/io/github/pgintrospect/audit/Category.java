package io.github.pgintrospect.audit;

/** What a rule is about. Later releases may add constants. */
public enum Category {
  /** A role can gain the rights of another, or of the server. */
  ESCALATION,
  /** Access is open to more roles than it should be. */
  EXPOSURE,
  /** Row security does not do what it seems to. */
  ROW_SECURITY,
  /** A grant cannot be used. */
  BROKEN_GRANTS,
  /** The values that a sequence gives out, as opposed to access. */
  SEQUENCES,
  /** That of a rule which this release does not have. */
  OTHER,
  /** The server lets clients in with too little proof of who they are. */
  AUTHENTICATION
}
