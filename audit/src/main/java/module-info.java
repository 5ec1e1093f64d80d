/** Privilege audits of a PostgreSQL database: rules, reports, drift and policy checks. */
module io.github.pgintrospect.audit {
  requires transitive io.github.pgintrospect;
  // Not static: the reader of reports asks at run time which components may be null.
  requires transitive org.jspecify;
  requires com.fasterxml.jackson.databind;
  requires de.siegmar.fastcsv;
  requires info.picocli;
  requires java.logging;
  requires java.naming;
  requires jdk.net;
  requires org.postgresql.jdbc;
  requires org.snakeyaml.engine;

  exports io.github.pgintrospect.audit;
  exports io.github.pgintrospect.audit.cluster;
  exports io.github.pgintrospect.audit.drift;
  exports io.github.pgintrospect.audit.needs;
  exports io.github.pgintrospect.audit.policy;
  exports io.github.pgintrospect.audit.rehearsal;
  exports io.github.pgintrospect.audit.report;
  exports io.github.pgintrospect.audit.cli.connection to
      org.postgresql.jdbc;
  exports io.github.pgintrospect.audit.internal.file to
      io.github.pgintrospect.junit;
  exports io.github.pgintrospect.audit.internal.text to
      io.github.pgintrospect.junit;
  exports io.github.pgintrospect.audit.needs.internal to
      io.github.pgintrospect.junit;
  exports io.github.pgintrospect.audit.policy.internal to
      io.github.pgintrospect.junit;

  opens io.github.pgintrospect.audit.cli to
      info.picocli;
}
