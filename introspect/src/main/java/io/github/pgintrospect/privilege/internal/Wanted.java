package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.privilege.Privilege;

/** A privilege as a query's argument. Its text is made only when the server has to be asked. */
record Wanted(Privilege privilege, boolean grantOption) {
  static String suffix(boolean grantOption) {
    return grantOption ? " WITH GRANT OPTION" : "";
  }

  @Override
  public String toString() {
    return privilege.sqlName() + suffix(grantOption);
  }
}
