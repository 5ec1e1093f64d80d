package example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.junit.LeastPrivilege;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;

/** Gets the context of {@link OrdersTest} from Spring's cache. */
@SpringBootTest
@DirtiesContext
@LeastPrivilege(role = "app", policy = "app.yaml")
class ReportsTest {
  @Autowired Till till;

  @Test
  void countsNothing() {
    assertThat(till.sales()).isZero();
  }
}
