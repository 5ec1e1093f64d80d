package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.ForeignDataWrapperPrivilege;
import io.github.pgintrospect.privilege.ForeignServerPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;

public final class PublicForeignServer extends Rule {
  public PublicForeignServer() {
    super("public-foreign-server", Severity.MEDIUM, "Everyone can use a foreign server or wrapper");
  }

  @Override
  protected void check(Inspection in) {

    for (SecuredObject server : in.objects(ObjectKind.FOREIGN_SERVER)) {
      OpenGrants grants = OpenGrants.toStrangers(in, server, ForeignServerPrivilege.USAGE);
      grants.report(
          Severity.MEDIUM,
          grants.who()
              + " can define foreign tables on this server, and reach whatever its own user mapping or one for PUBLIC allows there.");
    }
    for (SecuredObject wrapper : in.objects(ObjectKind.FOREIGN_DATA_WRAPPER)) {
      OpenGrants grants = OpenGrants.toStrangers(in, wrapper, ForeignDataWrapperPrivilege.USAGE);
      grants.report(
          Severity.MEDIUM,
          grants.who()
              + " can define foreign servers, and so choose what the database connects to.");
    }
  }
}
