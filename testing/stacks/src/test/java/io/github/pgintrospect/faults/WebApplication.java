package io.github.pgintrospect.faults;

import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;

/** Starts, works and stops in a class loader of its own. */
public final class WebApplication implements Callable<List<String>> {
  private final String url;

  public WebApplication(String url) {
    this.url = url;
  }

  @Override
  public List<String> call() throws Exception {
    Class.forName("io.github.pgintrospect.driver.IntrospectingDriver");
    try (Connection connection = DriverManager.getConnection(url)) {
      List<String> answers = new ArrayList<>(Tour.questions(connection));
      answers.add(
          Sql.rows(connection.getMetaData().getColumns(null, "public", "%", "id")).toString());
      Sql.execute(connection, Parcels.GRANT);
      answers.add("granted " + Parcels.clerkMayRead(connection));
      Sql.execute(connection, "BEGIN; " + Parcels.REVOKE + "; COMMIT");
      answers.add("revoked " + Parcels.clerkMayRead(connection));
      answers.addAll(Tour.audit(connection));
      return answers;
    } finally {
      // What a servlet container does when it stops an application.
      for (Driver driver : Collections.list(DriverManager.getDrivers())) {
        if (driver.getClass().getClassLoader() == getClass().getClassLoader()) {
          DriverManager.deregisterDriver(driver);
        }
      }
    }
  }
}
