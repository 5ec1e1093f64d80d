package example.leave;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.junit.LeastPrivilege;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;

/** {@link OfficeTest} has closed its context, so this is a second start. */
@SpringBootTest
@DirtiesContext
@LeastPrivilege(role = "app", policy = "app.yaml")
class RestartTest {
  @Autowired Office office;

  @Test
  void takesRequestsAgain() {
    assertThat(office.ask("third", 1)).isNotEmpty();
  }
}
