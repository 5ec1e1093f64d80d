package io.github.pgintrospect.table;

import java.util.List;

/**
 * A reference from one system catalog to another, from {@code pg_get_catalog_foreign_keys}.
 *
 * @param table the referring table in {@code pg_catalog}
 * @param columns the referring columns
 * @param referencedTable the table referred to
 * @param referencedColumns the columns referred to
 * @param array whether the last column is an array, each element of which refers to a row
 * @param optional whether zero may stand for no reference
 */
public record CatalogForeignKey(
    String table,
    List<String> columns,
    String referencedTable,
    List<String> referencedColumns,
    boolean array,
    boolean optional) {

  /** Copies the lists. */
  public CatalogForeignKey {
    columns = List.copyOf(columns);
    referencedColumns = List.copyOf(referencedColumns);
  }
}
