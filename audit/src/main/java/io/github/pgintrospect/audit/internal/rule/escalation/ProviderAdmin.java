package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;

/** The remedy is always commented out, since one login must administer the service. */
public final class ProviderAdmin extends Rule {
  public ProviderAdmin() {
    super("provider-admin", Severity.HIGH, "A login is an administrator of a hosted service");
  }

  @Override
  protected void check(Inspection in) {
    in.escalations(
        Severity.HIGH,
        in.escalation::toProviderRoles,
        roles ->
            "This login can get the rights of "
                + roles
                + ", which stands in for a superuser on a hosted service. An application should not have them.");
  }
}
