package example.leave;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.junit.LeastPrivilege;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.annotation.DirtiesContext;

@SpringBootTest
@DirtiesContext
@LeastPrivilege(role = "app", policy = "app.yaml")
class OfficeTest {
  @Autowired Office office;
  @Autowired JdbcTemplate jdbc;

  @AfterEach
  void clear() {
    jdbc.update("DELETE FROM absence");
  }

  @Test
  void asks() {
    assertThat(office.ask("first", 2)).isNotEmpty();
  }

  @Test
  void approves() {
    office.approve(office.ask("second", 3));
    assertThat(office.daysOff()).isEqualTo(3);
  }
}
