package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes an observation as one line of JSON. A key that has its usual value is left out. */
final class RecordingLine {
  private final StringBuilder json = new StringBuilder();

  private RecordingLine(String type, String role) {
    json.append("{\"type\":").append(quote(type));
    text("role", role);
  }

  /** All but the cause and the closing brace. */
  static String start(Observation observation) {
    String role = observation.role();
    RecordingLine line;
    if (observation instanceof Observation.Check check) {
      line =
          new RecordingLine("check", role)
              .text("as", lower(check.capacity()))
              .list("anyOf", check.anyOf())
              .object(check.object())
              .flag("anyColumn", check.anyColumn())
              .flag("sometimes", !check.certain())
              .flag("public", check.heldByPublic())
              .text("boundAs", check.boundAs());
    } else if (observation instanceof Observation.Login login) {
      line =
          new RecordingLine("login", role)
              .text("database", login.database())
              .raw("server", "" + login.serverMajor());
    } else if (observation instanceof Observation.Start) {
      line = new RecordingLine("restart", role);
    } else if (observation instanceof Observation.RoleSwitch change) {
      line = new RecordingLine("set_role", role).text("target", change.target());
    } else if (observation instanceof Observation.OwnerWork work) {
      line =
          new RecordingLine("owner_work", role)
              .text("command", work.command())
              .text("dropped", work.dropped());
    } else if (observation instanceof Observation.GuardedTable guarded) {
      line =
          new RecordingLine("row_security", role)
              .object(guarded.table())
              .text("command", guarded.command())
              .list("admitted", guarded.admitted());
    } else {
      line =
          new RecordingLine("unanalysed", role)
              .text("what", ((Observation.Unanalysed) observation).what());
    }
    return line.json.toString();
  }

  /** From the value of the key {@code source} on. */
  static String end(Observation.Cause cause) {
    return quote(cause.source())
        + (cause.detail().isEmpty() ? "" : ",\"detail\":" + quote(cause.detail()))
        + "}";
  }

  private RecordingLine object(ObjectId id) {
    return text("kind", lower(id.kind()))
        .text("schema", id.schema())
        .text("name", id.name())
        .text("arguments", id.arguments())
        .text("column", id.column());
  }

  private RecordingLine text(String key, @Nullable String value) {
    return value == null ? this : raw(key, quote(value));
  }

  private RecordingLine flag(String key, boolean value) {
    return value ? raw(key, "true") : this;
  }

  private RecordingLine list(String key, List<String> values) {
    return raw(
        key, values.stream().map(RecordingLine::quote).collect(Collectors.joining(",", "[", "]")));
  }

  private RecordingLine raw(String key, String value) {
    json.append(",\"").append(key).append("\":").append(value);
    return this;
  }

  private static String lower(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private static String quote(String text) {
    StringBuilder out = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (Character.isISOControl(c) || c == 0x2028 || c == 0x2029) {
        out.append('\\').append(String.format(Locale.ROOT, "u%04x", (int) c));
      } else {
        out.append(c == '"' || c == '\\' ? "\\" : "").append(c);
      }
    }
    return out.append('"').toString();
  }
}
