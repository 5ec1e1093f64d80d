package io.github.pgintrospect.driver.cache;

import static net.bytebuddy.matcher.ElementMatchers.named;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.implementation.FixedValue;
import net.bytebuddy.implementation.StubMethod;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The cache's tests fail when a method that invalidates is emptied. */
@PostgresTest
class MutationTest {
  @ParameterizedTest
  @CsvSource({
    "Servers, publishChange, CacheModelTest, everyAnswerEqualsTheServers",
    "ConnectionCache, report, CacheModelTest, everyAnswerEqualsTheServers",
    "Servers, publishChange, RevokeRaceTest, readersOnOtherThreadsNeverLag",
    "ServerCache, changed, RevokeRaceTest, aLoadInFlightIsNeverServed",
    "ServerCache, isCurrent, StalenessTest, anotherClientsChangeShowsAtTheLimit"
  })
  void aMutantIsCaught(String owner, String emptied, String test, String method, Database db)
      throws Exception {
    Class<?> type =
        new Mutant("io.github.pgintrospect.internal.cache." + owner, emptied)
            .loadClass(getClass().getPackageName() + "." + test);
    Constructor<?> constructor = type.getDeclaredConstructor();
    Method run = type.getDeclaredMethod(method, Database.class);
    constructor.setAccessible(true);
    run.setAccessible(true);
    assertThatThrownBy(() -> run.invoke(constructor.newInstance(), db))
        .cause()
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("but was");
  }

  /** Loads the product and its tests anew, with one method doing nothing or saying yes. */
  private static final class Mutant extends ClassLoader {
    private final String owner;
    private final String method;

    Mutant(String owner, String method) {
      super(MutationTest.class.getClassLoader());
      this.owner = owner;
      this.method = method;
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve)
        throws ClassNotFoundException {
      if (!name.startsWith("io.github.pgintrospect.") || name.contains(".testkit.")) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      Class<?> original = getParent().loadClass(name);
      byte[] bytes =
          name.equals(owner)
              ? new ByteBuddy()
                  .redefine(original)
                  .method(named(method))
                  .intercept(method.startsWith("is") ? FixedValue.value(true) : StubMethod.INSTANCE)
                  .make()
                  .getBytes()
              : ClassFileLocator.ForClassLoader.read(original);
      return defineClass(name, bytes, 0, bytes.length);
    }
  }
}
