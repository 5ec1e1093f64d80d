package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads the catalog for many statements in a row, while it does not change. It reads again only
 * when a statement names something new, and then keeps what it had.
 */
public final class RememberedSource implements StatementQuestion.Source {
  private final Catalog catalog;
  private final Set<String> names = new HashSet<>();
  private final References references = new References();
  private Focus.Depth depth = Focus.Depth.READ;
  private SnapshotReader.@Nullable Result known;

  public RememberedSource(Catalog catalog) {
    this.catalog = catalog;
  }

  @Override
  public SnapshotReader.Result read(Focus focus) throws SQLException {
    boolean grown = names.addAll(focus.names());
    grown |= references.addAll(focus.references());
    grown |= focus.depth().compareTo(depth) > 0;
    if (known == null || grown) {
      depth = Collections.max(List.of(depth, focus.depth()));
      Focus all = Focus.of(names, depth).on(focus.path());
      all.references().addAll(references);
      known = new SnapshotReader(catalog).read(SnapshotOptions.defaults(), all);
    }
    return known;
  }
}
