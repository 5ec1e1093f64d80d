package io.github.pgintrospect.stacks;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.testkit.Database;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;

/** The table and the role that these tests ask about. */
public final class Parcels {
  public static final String TABLE =
      "CREATE TABLE parcel (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, label text)";
  public static final String SCHEMA = "CREATE ROLE clerk LOGIN;" + TABLE;
  public static final String GRANT = "GRANT SELECT ON parcel TO clerk";
  public static final String REVOKE = "REVOKE SELECT ON parcel FROM clerk";

  /** Longer than any test, so that no answer is right merely because the old one expired. */
  public static final String NO_EXPIRY = "introspect.maxStalenessMillis=3600000";

  public static final String METADATA = "introspect.cacheMetadata=true";
  public static final String QUERY = "?user=postgres&" + NO_EXPIRY + "&" + METADATA;

  private Parcels() {}

  public static String url(Database db) {
    return db.wrappedUrl() + QUERY;
  }

  /** The settings of {@link #url}, for a data source. */
  public static Properties settings() {
    Properties settings = new Properties();
    for (String setting : new String[] {NO_EXPIRY, METADATA}) {
      String[] pair = setting.split("=", 2);
      settings.setProperty(pair[0], pair[1]);
    }
    return settings;
  }

  public static boolean clerkMayRead(Connection connection) throws SQLException {
    return Introspector.of(connection)
        .privileges()
        .forRole("clerk")
        .onTable("parcel")
        .has(TablePrivilege.SELECT);
  }
}
