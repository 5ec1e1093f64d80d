package io.github.pgintrospect.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.io.File;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(PostgresExtension.class)
class DeploymentTest {
  /** How long pgjdbc's own cleaner thread outlives the last connection; 30 s by default. */
  private static final String CLEANER_MILLIS = "pgjdbc.config.cleanup.thread.ttl";

  private record Run(Object answers, WeakReference<ClassLoader> loader) {}

  /** Gives an application the JDK, and perhaps pgjdbc. */
  private static final class Container extends ClassLoader {
    private final boolean hasPgjdbc;

    Container(boolean hasPgjdbc) {
      super(getPlatformClassLoader());
      this.hasPgjdbc = hasPgjdbc;
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
      return hasPgjdbc && name.startsWith("org.postgresql.")
          ? Class.forName(name)
          : super.findClass(name);
    }
  }

  @BeforeEach
  void create(Database db) throws SQLException {
    db.execute(Tour.SCHEMA + Parcels.REVOKE);
  }

  private static Run deploy(Database db, boolean sharedPgjdbc) throws Exception {
    List<URL> jars = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      jars.add(new File(entry).toURI().toURL());
    }
    Thread thread = Thread.currentThread();
    ClassLoader own = thread.getContextClassLoader();
    try (var loader = new URLClassLoader(jars.toArray(URL[]::new), new Container(sharedPgjdbc))) {
      thread.setContextClassLoader(loader);
      Object application =
          loader
              .loadClass(WebApplication.class.getName())
              .getConstructor(String.class)
              .newInstance(Parcels.url(db));
      return new Run(((Callable<?>) application).call(), new WeakReference<>(loader));
    } finally {
      thread.setContextClassLoader(own);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theClassLoaderOfAStoppedApplicationIsCollected(boolean sharedPgjdbc, Database db)
      throws Exception {
    // The container has a connection of its own, which stays open.
    db.connect();
    System.setProperty(CLEANER_MILLIS, "10");
    try {
      Run run = deploy(db, sharedPgjdbc);
      assertThat(run.answers().toString()).contains("granted true", "revoked false");
      for (int i = 0; i < 20 && !run.loader().refersTo(null); i++) {
        Thread.sleep(50);
        System.gc();
      }
      assertThat(run.loader().get()).isNull();
    } finally {
      System.clearProperty(CLEANER_MILLIS);
    }
  }

  /** A new class loader, so that static initializers run under the locale too. */
  @Test
  void aTurkishDefaultLocaleChangesNoAnswer(Database db) throws Exception {
    Object expected = deploy(db, true).answers();
    Locale usual = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag("tr-TR"));
    try {
      assertThat(deploy(db, false).answers()).isEqualTo(expected);
    } finally {
      Locale.setDefault(usual);
    }
  }
}
