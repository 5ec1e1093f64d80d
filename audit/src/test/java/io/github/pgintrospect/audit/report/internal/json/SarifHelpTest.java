package io.github.pgintrospect.audit.report.internal.json;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.audit.Audit;
import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class SarifHelpTest {
  @Test
  void everyRuleHasADescriptionAndHelpWithItsExampleAndRemedy() throws IOException {
    StringWriter out = new StringWriter();
    new SarifReport(out).finish(List.of());
    JsonNode rules = Json.MAPPER.readTree(out.toString()).at("/runs/0/tool/driver/rules");

    assertThat(rules)
        .hasSameSizeAs(Audit.rules())
        .allSatisfy(
            rule -> {
              String title = rule.at("/shortDescription/text").asText();
              assertThat(rule.at("/fullDescription/text").asText())
                  .startsWith(title + ". ")
                  .hasSizeLessThanOrEqualTo(1024)
                  .doesNotContain("`", "\n", "Remedy");
              assertThat(rule.at("/help/text").asText())
                  .containsOnlyOnce("Remedy:")
                  .doesNotContain("`", "**");
              assertThat(rule.at("/help/markdown").asText()).contains("```").doesNotContain("](");
            });
  }
}
