package example.shop;

import java.util.List;
import org.springframework.data.jpa.repository.JpaRepository;

public interface Products extends JpaRepository<Product, Long> {
  List<Product> findByName(String name);
}
