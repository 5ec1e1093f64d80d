package io.github.pgintrospect.driver.bean;

import io.github.pgintrospect.driver.internal.ConnectionRequest;
import io.github.pgintrospect.driver.internal.Settings;
import java.io.Serializable;
import java.sql.SQLException;
import java.util.Properties;
import java.util.function.Consumer;
import javax.naming.Reference;
import javax.naming.StringRefAddr;
import org.postgresql.PGProperty;
import org.postgresql.ds.common.BaseDataSource;

/** The {@code introspect.} properties of a data source, each checked when it is set. */
public final class BeanSettings implements Serializable {
  private static final long serialVersionUID = 1;
  private static final String OWN = "jdbc:pgintrospect:postgresql:";
  private static final String PLAIN = "jdbc:postgresql:";

  private final Properties values = new Properties();

  public static boolean owns(String name) {
    return name.startsWith("introspect.");
  }

  public Settings get() {
    return Settings.ofOwn(values);
  }

  /** Returns a property's value, or its default. */
  public String get(String name) throws SQLException {
    return get().describe().stream()
        .filter(property -> property.name.equals(name))
        .findFirst()
        .orElseThrow(() -> new SQLException("Unknown property " + name, "22023"))
        .value;
  }

  public void set(String name, Object value) {
    Properties changed = new Properties(values);
    changed.setProperty(name, value.toString());
    Settings.ofOwn(changed);
    values.setProperty(name, value.toString());
  }

  /** Like {@link #set}, with the exception that pgjdbc's {@code setProperty} declares. */
  public void setProperty(String name, String value) throws SQLException {
    try {
      set(name, value);
    } catch (IllegalArgumentException e) {
      throw new SQLException(e.getMessage(), "22023", e);
    }
  }

  /** Keeps our part of a URL. pgjdbc quotes a malformed one, so it gets the passwords apart. */
  public void setUrl(String url, BaseDataSource source, Consumer<String> pgjdbcSetter) {
    String prefix = url.startsWith(OWN) ? OWN : PLAIN;
    if (!url.startsWith(prefix)) {
      throw new IllegalArgumentException("The URL must start with " + OWN + " or " + PLAIN);
    }
    ConnectionRequest request;
    try {
      request = ConnectionRequest.parse(url.substring(prefix.length()), null);
    } catch (SQLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    pgjdbcSetter.accept(request.safeUrl());
    for (PGProperty property : PGProperty.values()) {
      source.setProperty(property, request.properties().getProperty(property.getName()));
    }
    values.putAll(request.own());
  }

  /** Starts the JNDI reference of a data source, to which pgjdbc adds its own properties. */
  public Reference reference(BaseDataSource source) {
    Reference reference =
        new Reference(source.getClass().getName(), ReferenceFactory.class.getName(), null);
    for (String name : values.stringPropertyNames()) {
      reference.add(new StringRefAddr(name, values.getProperty(name)));
    }
    return reference;
  }
}
