package io.github.pgintrospect.session;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLFeatureNotSupportedException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** What a call does on a server that lacks its function. */
public final class OlderServer {
  private OlderServer() {}

  public static void assertNeeds(int major, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOf(SQLFeatureNotSupportedException.class)
        .hasMessageContaining("PostgreSQL " + major);
  }
}
