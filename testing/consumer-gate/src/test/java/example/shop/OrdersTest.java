package example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.pgintrospect.junit.LeastPrivilege;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.JdbcTemplate;

@SpringBootTest
@LeastPrivilege(role = "app", policy = "app.yaml")
class OrdersTest {
  @Autowired Till till;
  @Autowired Purchases purchases;
  @Autowired JdbcTemplate jdbc;

  @AfterEach
  void clear() {
    purchases.deleteAll();
    jdbc.execute("TRUNCATE refund");
  }

  @Test
  void sells() {
    assertThat(till.isShipped(till.sell("kettle"))).isFalse();
  }

  @Test
  void ships() throws Exception {
    long purchase = till.sell("kettle");
    till.shipSoon(purchase);
    await().until(() -> jdbc.queryForList("TABLE qrtz_job_details").isEmpty());
    assertThat(till.isShipped(purchase)).isTrue();
  }

  @Test
  void countsASale() {
    long before = till.sales();
    till.sell("kettle");
    assertThat(till.sales()).isEqualTo(before + 1);
  }
}
