package io.github.pgintrospect.audit.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class MarkdownPageTest {
  @Test
  void longDocumentFitsACommentAndSaysThatItWasCut() throws IOException {
    StringWriter out = new StringWriter();
    Page page = new MarkdownPage(out);
    for (int i = 0; i < 3000; i++) {
      page.sql(0, List.of("REVOKE SELECT ON TABLE t" + i + " FROM PUBLIC"));
    }

    assertThat(out.toString())
        .hasSizeBetween(59_000, 65_536)
        .containsOnlyOnce("Cut here")
        .endsWith("```\n\n**Cut here to fit a comment. The JSON format has everything.**\n");
  }
}
