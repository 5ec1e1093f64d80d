package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;

/**
 * A grant for a database that is not at hand. One on a database is for whichever the script runs
 * in, and any other is passed over if its object is gone.
 */
public record PortableGrant(Grant grant) implements Change {
  @Override
  public ObjectId object() {
    return grant.object();
  }

  private Grant in(Draft draft) {
    return object().kind() == ObjectKind.DATABASE
        ? new Grant(grant.grantee(), grant.privileges(), draft.database())
        : grant;
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    ObjectId language = ObjectId.of(ObjectKind.LANGUAGE, "plpgsql");
    return (draft.find(language).isEmpty() || draft.has(role, "USAGE", language))
        && (draft.find(in(draft).object()).isEmpty() || in(draft).isOpenTo(role, draft));
  }

  @Override
  public void runIn(Draft draft) {
    String body =
        object().kind() == ObjectKind.DATABASE
            ? "EXECUTE format('GRANT %s ON DATABASE %%I TO %%s', current_database(), %s)"
                .formatted(
                    Acls.list(grant.privileges(), List.of()).replace("'", "''"),
                    Identifiers.quoteLiteral(SqlText.role(grant.grantee())))
            : grant.statement(draft)
                + "; EXCEPTION WHEN undefined_table OR invalid_schema_name THEN NULL";
    draft.write(Line.block("BEGIN " + body + "; END"));
    in(draft).apply(draft);
  }
}
