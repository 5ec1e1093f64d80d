package io.github.pgintrospect.driver;

import io.github.pgintrospect.testkit.Manual;
import java.io.IOException;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class PropertiesManualTest {
  @Test
  void theManualHasEachPropertyAsTheDriverDescribesIt() throws IOException, SQLException {
    StringBuilder table = new StringBuilder("| Property | Default | Meaning |\n|---|---|---|\n");
    for (DriverPropertyInfo info :
        new IntrospectingDriver().getPropertyInfo("jdbc:pgintrospect:postgresql:shop", null)) {
      if (info.name.startsWith("introspect.")) {
        table.append("| `" + info.name + "` | " + info.value + " | " + info.description + " |\n");
      }
    }
    Manual.assertGenerated("driver.md", table.toString());
  }
}
