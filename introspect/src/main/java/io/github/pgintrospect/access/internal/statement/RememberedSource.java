package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.tree.Dictionary;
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
    references.addAll(focus.references());
    grown |= focus.depth().compareTo(depth) > 0;
    if (known == null || grown || !covers(known, focus.references())) {
      depth = Collections.max(List.of(depth, focus.depth()));
      Focus all = Focus.of(names, depth).on(focus.path());
      all.references().addAll(references);
      known = new SnapshotReader(catalog).read(SnapshotOptions.defaults(), all);
    }
    return known;
  }

  private static boolean covers(SnapshotReader.Result read, References wanted) {
    Dictionary names = read.names();
    return names.routines().keySet().containsAll(wanted.routines())
        && names.types().keySet().containsAll(wanted.types())
        && names.sequences().keySet().containsAll(wanted.sequenceNames())
        && wanted.relations().stream()
            .map(names.relations()::get)
            .allMatch(relation -> relation != null && isFollowed(read, relation.id()));
  }

  /** Of the other end of a foreign key, only the columns are read. */
  private static boolean isFollowed(SnapshotReader.Result read, ObjectId id) {
    return read.model()
        .findObject(id)
        .map(SecuredObject::relation)
        .map(RelationDetails::structure)
        .filter(structure -> structure.behavior() == null)
        .isEmpty();
  }
}
