package example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.junit.LeastPrivilege;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.jdbc.AutoConfigureTestDatabase;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;

@DataJpaTest(showSql = false)
@AutoConfigureTestDatabase(replace = AutoConfigureTestDatabase.Replace.NONE)
@LeastPrivilege(role = "app", policy = "app.yaml")
class SliceTest {
  @Autowired Products products;

  @Test
  void findsAProduct() {
    Product teapot = new Product();
    teapot.name = "teapot";
    products.save(teapot);
    products.flush();

    assertThat(products.findByName("teapot")).hasSize(1);
  }
}
