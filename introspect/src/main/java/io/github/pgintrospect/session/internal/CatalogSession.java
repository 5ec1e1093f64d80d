package io.github.pgintrospect.session.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.session.LoadedModule;
import io.github.pgintrospect.session.ServerVersion;
import io.github.pgintrospect.session.Session;
import io.github.pgintrospect.session.Settings;
import java.net.InetSocketAddress;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Answers from the catalog. */
public record CatalogSession(Catalog catalog) implements Session {
  @Override
  public List<String> currentSchemas(boolean includeImplicit) throws SQLException {
    return catalog.ask(includeImplicit ? SearchPath.WITH_IMPLICIT : SearchPath.EXPLICIT);
  }

  @Override
  public OptionalLong findOid(ObjectClass kind, ObjectRef object) throws SQLException {
    return NameLookup.find(catalog, kind, object)
        .map(found -> OptionalLong.of(found.oid()))
        .orElse(OptionalLong.empty());
  }

  @Override
  public boolean isVisible(ObjectClass kind, ObjectRef object) throws SQLException {
    return NameLookup.get(catalog, kind, object).visible();
  }

  @Override
  public boolean isOtherTempSchema(ObjectRef schema) throws SQLException {
    return catalog
        .ask(SessionQueries.OTHER_TEMP_SCHEMA, schema)
        .orElseThrow(() -> Missing.SCHEMA.named(schema));
  }

  @Override
  public Optional<String> tempSchema() throws SQLException {
    return catalog.ask(SessionQueries.TEMP_SCHEMA);
  }

  @Override
  public String currentDatabase() throws SQLException {
    return catalog.ask(SessionQueries.DATABASE);
  }

  @Override
  public String currentUser() throws SQLException {
    return catalog.ask(SessionQueries.CURRENT_USER);
  }

  @Override
  public String sessionUser() throws SQLException {
    return catalog.ask(SessionQueries.SESSION_USER);
  }

  @Override
  public Optional<String> systemUser() throws SQLException {
    catalog.require(Feature.SYSTEM_USER);
    return catalog.ask(SessionQueries.SYSTEM_USER);
  }

  @Override
  public ServerVersion version() throws SQLException {
    return catalog.ask(SessionQueries.VERSION);
  }

  @Override
  public String versionText() throws SQLException {
    return catalog.ask(SessionQueries.VERSION_TEXT);
  }

  @Override
  public String unicodeVersion() throws SQLException {
    catalog.require(Feature.UNICODE_VERSION);
    return catalog.ask(SessionQueries.UNICODE);
  }

  @Override
  public Optional<String> icuUnicodeVersion() throws SQLException {
    catalog.require(Feature.UNICODE_VERSION);
    return catalog.ask(SessionQueries.ICU_UNICODE);
  }

  @Override
  public Optional<InetSocketAddress> clientAddress() throws SQLException {
    return catalog.ask(SessionQueries.CLIENT);
  }

  @Override
  public Optional<InetSocketAddress> serverAddress() throws SQLException {
    return catalog.ask(SessionQueries.SERVER);
  }

  @Override
  public int backendPid() throws SQLException {
    return catalog.ask(SessionQueries.PID);
  }

  @Override
  public Instant serverStartTime() throws SQLException {
    return catalog.ask(SessionQueries.STARTED);
  }

  @Override
  public Instant configurationLoadTime() throws SQLException {
    return catalog.ask(SessionQueries.LOADED);
  }

  @Override
  public boolean isInRecovery() throws SQLException {
    return catalog.ask(SessionQueries.RECOVERY);
  }

  @Override
  public List<Integer> blockingPids(int pid) throws SQLException {
    return catalog.ask(SessionQueries.BLOCKERS, pid);
  }

  @Override
  public List<Integer> safeSnapshotBlockingPids(int pid) throws SQLException {
    return catalog.ask(SessionQueries.SNAPSHOT_BLOCKERS, pid);
  }

  @Override
  public List<String> listeningChannels() throws SQLException {
    return catalog.ask(SessionQueries.CHANNELS);
  }

  @Override
  public double notificationQueueUsage() throws SQLException {
    return catalog.ask(SessionQueries.QUEUE_USAGE);
  }

  @Override
  public int triggerDepth() throws SQLException {
    return catalog.ask(SessionQueries.TRIGGER_DEPTH);
  }

  @Override
  public String currentQuery() throws SQLException {
    return catalog.ask(SessionQueries.QUERY);
  }

  @Override
  public boolean isJitAvailable() throws SQLException {
    return catalog.ask(SessionQueries.JIT);
  }

  @Override
  public boolean isNumaAvailable() throws SQLException {
    catalog.require(Feature.NUMA);
    return catalog.ask(SessionQueries.NUMA);
  }

  @Override
  public List<LoadedModule> loadedModules() throws SQLException {
    catalog.require(Feature.LOADED_MODULES);
    return catalog.ask(SessionQueries.MODULES);
  }

  @Override
  public Optional<String> currentLogFile() throws SQLException {
    return catalog.ask(SessionQueries.LOG_FILE);
  }

  @Override
  public Optional<String> currentLogFile(String destination) throws SQLException {
    return catalog.ask(SessionQueries.LOG_FILE_OF, destination);
  }

  @Override
  public Settings settings() {
    return new CatalogSettings(catalog);
  }
}
