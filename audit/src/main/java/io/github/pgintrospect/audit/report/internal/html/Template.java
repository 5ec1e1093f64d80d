package io.github.pgintrospect.audit.report.internal.html;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.report.internal.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A page among this package's resources, with slots to fill. */
final class Template {
  private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

  private final String page;
  private final Map<String, String> slots = new HashMap<>();

  Template(String resource) throws IOException {
    page = resources(resource);
  }

  Template text(String slot, String text) {
    return markup(slot, escape(text));
  }

  Template markup(String slot, String markup) {
    slots.put(slot, markup);
    return this;
  }

  /** Fills a slot with styles or scripts, and its {@code Hash} with what permits them to run. */
  Template code(String slot, String... resources) throws IOException {
    String code = resources(resources);
    return markup(slot, code)
        .markup(slot + "Hash", "sha256-" + Base64.getEncoder().encodeToString(Sha256.of(code)));
  }

  void write(Writer out) throws IOException {
    int at = 0;
    for (Matcher slot = SLOT.matcher(page); slot.find(); at = slot.end()) {
      out.write(page, at, slot.start() - at);
      out.write(Objects.requireNonNull(slots.get(slot.group(1))));
    }
    out.write(page.substring(at));
  }

  /** For the content of an element, not for an attribute. */
  static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }

  private static String resources(String... names) throws IOException {
    StringBuilder text = new StringBuilder();
    for (String name : names) {
      try (InputStream in = Template.class.getResourceAsStream(name)) {
        text.append(new String(Objects.requireNonNull(in, name).readAllBytes(), UTF_8));
      }
    }
    // A browser hashes a script after it has made the same replacement.
    return text.toString().replace("\r\n", "\n");
  }
}
