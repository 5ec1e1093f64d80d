package io.github.pgintrospect.audit.needs.internal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the JSON Lines that {@code introspect.record} writes. */
public final class RecordingReader {
  public static final int MAX_MEGABYTES = 128;

  /** What statements need privileges on. */
  public static final Set<ObjectKind> KINDS =
      Set.of(
          ObjectKind.DATABASE,
          ObjectKind.SCHEMA,
          ObjectKind.TABLE,
          ObjectKind.COLUMN,
          ObjectKind.SEQUENCE,
          ObjectKind.ROUTINE);

  private static final int LONGEST_LINE = 1 << 16;
  private static final int VERSION = 2;
  private static final String FORMAT = "pgintrospect-recording";

  private static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(2).build())
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private final JsonNode line;
  private final Set<String> asked = new HashSet<>();

  private RecordingReader(JsonNode line) {
    this.line = line;
  }

  /** Says whether a file that may also hold SQL is meant as a recording. */
  public static boolean isRecording(Path file, String text) throws IOException {
    boolean recording =
        text.isBlank()
            || file.toString().matches("(?is).*\\.(jsonl?|ndjson)")
            || text.stripLeading().startsWith("{\"");
    if (!recording && text.indexOf('\0') >= 0) {
      throw new IOException(file + ": neither a recording nor SQL");
    }
    return recording;
  }

  /** A last line that was cut short, as by a process that was killed, is a gap and no error. */
  public static Recording read(String file, String text) throws IOException {
    List<Map.Entry<Observation, Cause>> found = new ArrayList<>();
    boolean everyCaller = true;
    boolean started = false;
    int number = 0;
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      String line = lines.next();
      number++;
      try {
        if (line.length() > LONGEST_LINE) {
          throw new IllegalArgumentException(
              "longer than the limit of " + LONGEST_LINE + " characters");
        } else if (!line.isBlank()) {
          RecordingReader reader = new RecordingReader(JSON.readTree(line));
          if (!started || reader.line.has("format")) {
            everyCaller &= reader.version() > 1;
            started = true;
          } else {
            found.add(Map.entry(reader.observation(), reader.cause()));
          }
        }
      } catch (JsonProcessingException e) {
        if (!started
            || lines.hasNext()
            || !line.startsWith("{")
            || text.endsWith("\n")
            || text.endsWith("\r")) {
          throw new IOException(
              file
                  + ":"
                  + number
                  + ": "
                  + (started
                      ? "damaged line: it is no flat JSON object"
                      : "not a recording of introspect.record"),
              e);
        }
        found.add(
            Map.entry(
                new Observation.Unanalysed(
                    "",
                    "The last line of the recording was cut short, so what it held is missing."),
                new Cause(file + ":" + number, "")));
      } catch (IllegalArgumentException e) {
        throw new IOException(
            file + ":" + number + ": " + (started ? "damaged line: " : "") + e.getMessage(), e);
      }
    }
    if (!started) {
      throw new IOException(file + ": the file is empty");
    }
    return new Recording(file, everyCaller, found);
  }

  private int version() {
    if (!line.path("format").asText().equals(FORMAT)) {
      throw new IllegalArgumentException("not a recording of introspect.record");
    } else if (number("version") < 1 || number("version") > VERSION) {
      throw new IllegalArgumentException(
          "a recording of version "
              + number("version")
              + ", and this release reads up to version "
              + VERSION);
    }
    return number("version");
  }

  private Observation observation() {
    String type = text("type");
    String role = text("role");
    return switch (type) {
      case "check" -> check(role);
      case "login" -> new Observation.Login(role, text("database"), number("server"));
      case "restart" -> new Observation.Start(role, false);
      case "set_role" -> new Observation.RoleSwitch(role, text("target"));
      case "owner_work" -> new Observation.OwnerWork(role, text("command"), optional("dropped"));
      case "row_security" ->
          new Observation.GuardedTable(role, object(), text("command"), texts("admitted"));
      case "unanalysed" -> new Observation.Unanalysed(role, text("what"));
      default -> throw new IllegalArgumentException("unknown type " + type);
    };
  }

  private Check check(String role) {
    ObjectId object = object();
    if (!KINDS.contains(object.kind())) {
      throw new IllegalArgumentException("no statement needs " + object.describe());
    }
    List<String> anyOf =
        texts("anyOf").stream()
            .map(
                name ->
                    object
                        .kind()
                        .findPrivilege(name)
                        .orElseThrow(
                            () ->
                                new IllegalArgumentException(
                                    object.describe() + " has no privilege " + name))
                        .sqlName())
            .toList();
    return new Check(
        role,
        constant(Capacity.class, "as"),
        anyOf,
        object,
        flag("anyColumn"),
        !flag("sometimes"),
        flag("public"),
        optional("boundAs"));
  }

  /** Read last, so that a key that nothing has asked for is a mistake. */
  private Cause cause() {
    Cause cause = new Cause(text("source"), Objects.requireNonNullElse(optional("detail"), ""));
    line.fieldNames().forEachRemaining(key -> require(asked.contains(key), key, "is unknown"));
    return cause;
  }

  private ObjectId object() {
    return new ObjectId(
        constant(ObjectKind.class, "kind"),
        optional("schema"),
        text("name"),
        optional("arguments"),
        optional("column"));
  }

  private <E extends Enum<E>> E constant(Class<E> type, String key) {
    String value = text(key);
    return Stream.of(type.getEnumConstants())
        .filter(each -> each.name().equalsIgnoreCase(value))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("the key " + key + " cannot be " + value));
  }

  private JsonNode value(String key) {
    asked.add(key);
    return line.path(key);
  }

  private String text(String key) {
    require(value(key).isTextual(), key, "must have text");
    return value(key).asText();
  }

  private @Nullable String optional(String key) {
    return value(key).isMissingNode() || value(key).isNull() ? null : text(key);
  }

  private int number(String key) {
    require(value(key).isInt(), key, "must have a whole number");
    return value(key).asInt();
  }

  private boolean flag(String key) {
    require(value(key).isMissingNode() || value(key).isBoolean(), key, "must be true or false");
    return value(key).asBoolean();
  }

  private List<String> texts(String key) {
    List<String> texts = new ArrayList<>();
    value(key).forEach(each -> texts.add(each.textValue()));
    require(value(key).isArray() && !texts.contains(null), key, "must have a list of texts");
    return texts;
  }

  private static void require(boolean holds, String key, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException("the key " + key + " " + otherwise);
    }
  }
}
