package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.name.QualifiedName;

/** Writes names into a query template, for the places where SQL takes no parameter. */
public final class TemplateNames {
  private TemplateNames() {}

  public static String quote(QualifiedName name) {
    return quote(name.schema()) + '.' + quote(name.name());
  }

  /**
   * Always quotes, so that the name is never qualified as a catalog's. Each # is wrapped in a
   * choice that always holds, so that no name is itself read as a choice.
   */
  public static String quote(String name) {
    return '"' + name.replace("\"", "\"\"").replace("#", "#if(INTROSPECTION)##end") + '"';
  }
}
