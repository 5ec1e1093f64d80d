package example.shop;

import org.flywaydb.core.api.migration.BaseJavaMigration;
import org.flywaydb.core.api.migration.Context;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.datasource.init.ScriptUtils;

public class V2__Quartz extends BaseJavaMigration {
  @Override
  public void migrate(Context flyway) {
    ScriptUtils.executeSqlScript(
        flyway.getConnection(),
        new ClassPathResource("org/quartz/impl/jdbcjobstore/tables_postgres.sql"));
  }
}
