package io.github.pgintrospect.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps the parts of the reference that the code already knows equal to the code. */
public final class Manual {
  private static final String START = "<!-- generated -->\n";
  private static final String END = "<!-- end -->";

  private Manual() {}

  /** Fails if the page's generated part is not this text. -Dmanual.update=true rewrites it. */
  public static void assertGenerated(String name, String text) throws IOException {
    Path file = Path.of("../docs/reference", name);
    String page = Files.readString(file).replace("\r\n", "\n");
    int start = page.indexOf(START) + START.length();
    int end = page.indexOf(END);
    assertTrue(page.contains(START) && start <= end, name + " has no generated part");
    String part = "\n" + text.strip() + "\n\n";
    if (Boolean.getBoolean("manual.update")) {
      Files.writeString(file, page.substring(0, start) + part + page.substring(end));
    } else {
      assertEquals(part, page.substring(start, end), name + " is stale: use -Dmanual.update=true");
    }
  }
}
