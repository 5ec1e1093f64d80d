package io.github.pgintrospect.driver;

import io.github.pgintrospect.driver.bean.BeanSettings;
import java.sql.Connection;
import java.sql.SQLException;
import javax.naming.Reference;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * pgjdbc's {@link PGSimpleDataSource} with wrapped connections, for a container that makes a data
 * source by its class name, as HikariCP's {@code dataSourceClassName} does.
 */
public final class IntrospectingPGSimpleDataSource extends PGSimpleDataSource {
  private static final long serialVersionUID = 1;

  /** Our own properties. */
  private final BeanSettings settings = new BeanSettings();

  /** Makes a data source with the default of each property. */
  public IntrospectingPGSimpleDataSource() {}

  @Override
  public Connection getConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return settings.get().connect(null, () -> super.getConnection(user, password));
  }

  /** Takes a URL with or without {@code pgintrospect:}, and its {@code introspect.} properties. */
  @Override
  public void setUrl(String url) {
    settings.setUrl(url, this, super::setUrl);
  }

  @Override
  public @Nullable String getProperty(String name) throws SQLException {
    return BeanSettings.owns(name) ? settings.get(name) : super.getProperty(name);
  }

  @Override
  public void setProperty(String name, @Nullable String value) throws SQLException {
    if (!BeanSettings.owns(name)) {
      super.setProperty(name, value);
    } else if (value != null) {
      settings.setProperty(name, value);
    }
  }

  @Override
  protected Reference createReference() {
    return settings.reference(this);
  }

  /** Returns {@code introspect.maxStalenessMillis}. */
  public long getMaxStalenessMillis() {
    return settings.get().maxStalenessMillis();
  }

  /** Sets {@code introspect.maxStalenessMillis}. */
  public void setMaxStalenessMillis(long value) {
    settings.set("introspect.maxStalenessMillis", value);
  }

  /** Returns {@code introspect.maxEntries}. */
  public long getMaxEntries() {
    return settings.get().maxEntries();
  }

  /** Sets {@code introspect.maxEntries}. */
  public void setMaxEntries(long value) {
    settings.set("introspect.maxEntries", value);
  }

  /** Returns {@code introspect.cacheMetadata}. */
  public boolean getCacheMetadata() {
    return settings.get().cacheMetadata();
  }

  /** Sets {@code introspect.cacheMetadata}. */
  public void setCacheMetadata(boolean value) {
    settings.set("introspect.cacheMetadata", value);
  }

  /** Returns {@code introspect.explainErrors}. */
  public boolean getExplainErrors() {
    return settings.get().explainErrors();
  }

  /** Sets {@code introspect.explainErrors}. */
  public void setExplainErrors(boolean value) {
    settings.set("introspect.explainErrors", value);
  }

  /** Returns {@code introspect.record}, which is empty if nothing is recorded. */
  public String getRecord() {
    return settings.get().record();
  }

  /** Sets {@code introspect.record}. */
  public void setRecord(String file) {
    settings.set("introspect.record", file);
  }
}
