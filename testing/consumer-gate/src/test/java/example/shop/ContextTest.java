package example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

/** Has no gate, and starts the context that later tests get from Spring's cache. */
@SpringBootTest
class ContextTest {
  @Autowired Purchases purchases;

  @Test
  void starts() {
    assertThat(purchases.count()).isZero();
  }
}
