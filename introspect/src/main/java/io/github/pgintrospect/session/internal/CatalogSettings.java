package io.github.pgintrospect.session.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.session.Setting;
import io.github.pgintrospect.session.Settings;
import io.github.pgintrospect.session.StoredSetting;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Answers from the server. */
record CatalogSettings(Catalog catalog) implements Settings {
  private static final Query<Optional<String>> VALUE =
      Query.live(
          "SELECT current_setting(?::text, true) AS value",
          rows -> rows.one().optionalText("value"));

  private static final Query<List<Setting>> ALL =
      Query.live(
          "SELECT * FROM pg_settings ORDER BY lower(name COLLATE pg_catalog.\"C\")",
          rows -> rows.list(CatalogSettings::setting));

  private static final Query<Optional<Setting>> ONE =
      Query.live(
          """
          SELECT * FROM pg_settings
          WHERE lower(name COLLATE pg_catalog."C") = lower(?::text COLLATE pg_catalog."C")
          """,
          rows -> rows.first(CatalogSettings::setting));

  private static final Query<Optional<Set<String>>> FLAGS =
      Query.live(
          "SELECT flags FROM pg_settings_get_flags(?::text) flags WHERE flags IS NOT NULL",
          rows -> rows.first(row -> Set.copyOf(row.texts("flags"))));

  private static final Query<List<StoredSetting>> STORED =
      Query.live(
          """
          SELECT rolname, datname, split_part(entry, '=', 1) AS name,
                 substr(entry, strpos(entry, '=') + 1) AS value
          FROM pg_db_role_setting
          LEFT JOIN pg_roles r ON r.oid = setrole
          LEFT JOIN pg_database d ON d.oid = setdatabase
          CROSS JOIN unnest(setconfig) WITH ORDINALITY u (entry, n)
          ORDER BY rolname NULLS FIRST, datname NULLS FIRST, n
          """,
          rows ->
              rows.list(
                  row ->
                      new StoredSetting(
                          row.optionalText("rolname"),
                          row.optionalText("datname"),
                          row.text("name"),
                          row.text("value"))));

  private static Setting setting(Rows row) throws SQLException {
    return new Setting(
        row.text("name"),
        row.text("setting"),
        row.optionalText("unit"),
        row.text("vartype"),
        row.text("category"),
        row.optionalText("short_desc"),
        row.text("context"),
        row.text("source"),
        row.optionalText("min_val"),
        row.optionalText("max_val"),
        row.texts("enumvals"),
        row.optionalText("boot_val"),
        row.optionalText("reset_val"),
        row.bool("pending_restart"));
  }

  @Override
  public Optional<String> find(String name) throws SQLException {
    return catalog.ask(VALUE, name);
  }

  @Override
  public String get(String name) throws SQLException {
    return find(name).orElseThrow(() -> missing(name));
  }

  @Override
  public List<Setting> all() throws SQLException {
    return catalog.ask(ALL);
  }

  @Override
  public Optional<Setting> findDescription(String name) throws SQLException {
    return catalog.ask(ONE, name);
  }

  @Override
  public Set<String> flags(String name) throws SQLException {
    catalog.require(Feature.SETTING_FLAGS);
    return catalog.ask(FLAGS, name).orElseThrow(() -> missing(name));
  }

  @Override
  public List<StoredSetting> stored() throws SQLException {
    return catalog.ask(STORED);
  }

  private static SQLException missing(String name) {
    return new SQLException("unrecognized configuration parameter \"" + name + "\"", "42704");
  }
}
