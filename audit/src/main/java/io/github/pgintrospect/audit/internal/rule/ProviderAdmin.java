package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Severity;

/** The remedy is always commented out, since one login must administer the service. */
final class ProviderAdmin extends Rule {
  ProviderAdmin() {
    super("provider-admin", Severity.HIGH, "A login is an administrator of a hosted service");
  }

  @Override
  void check(Inspection in) {
    in.escalations(
        Severity.HIGH,
        in.escalation::toProviderRoles,
        roles ->
            "This login can get the rights of "
                + roles
                + ", which stands in for a superuser on a hosted service. An application should not have them.");
  }
}
