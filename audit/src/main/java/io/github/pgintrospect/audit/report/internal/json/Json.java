package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.util.MinimalPrettyPrinter;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.introspect.AnnotatedParameter;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import com.fasterxml.jackson.databind.util.StdConverter;
import io.github.pgintrospect.access.AclEntry;
import java.io.IOException;
import java.io.Writer;
import java.math.BigInteger;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How records become JSON and come back. Their components' names are the stored format. */
final class Json {

  static final int MAX_DEPTH = 32;

  static final ObjectMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
                  .build())
          .defaultPropertyInclusion(
              JsonInclude.Value.construct(
                  JsonInclude.Include.NON_NULL, JsonInclude.Include.NON_NULL))
          .annotationIntrospector(new RecordRules())
          .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
          .enable(DeserializationFeature.FAIL_ON_NUMBERS_FOR_ENUMS)
          .disable(SerializationFeature.FLUSH_AFTER_WRITE_VALUE)
          // Many readers hold a number in a double, which would round a sequence's bounds.
          .addModule(
              new SimpleModule()
                  .addSerializer(long.class, ToStringSerializer.instance)
                  .addSerializer(Long.class, ToStringSerializer.instance)
                  .addSerializer(BigInteger.class, ToStringSerializer.instance)
                  .addSerializer(Instant.class, ToStringSerializer.instance)
                  .addDeserializer(Instant.class, new InstantReader()))
          .addModule(earlierForms())
          .build();

  interface Fields {
    void writeTo(JsonGenerator json) throws IOException;
  }

  private Json() {}

  private static SimpleModule earlierForms() {
    SimpleModule module = new SimpleModule("earlier forms");
    module.setValueInstantiators(new EarlierForms());
    return module;
  }

  /** Writes a document that starts with its kind and version. */
  static void write(Writer out, Document document, Fields fields) throws IOException {
    JsonGenerator json = MAPPER.createGenerator(out).setPrettyPrinter(new RecordPerLine());
    json.writeStartObject();
    json.writeStringField("format", document.format());
    json.writeNumberField("version", document.version);
    fields.writeTo(json);
    json.writeEndObject();
    json.writeRaw('\n');
    json.close();
  }

  /** A component must be in the file unless it is nullable: a default would invent an answer. */
  private static final class RecordRules extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1;

    @Override
    public Boolean hasRequiredMarker(AnnotatedMember member) {
      return isRequired(member);
    }

    @Override
    public JsonSetter.Value findSetterInfo(Annotated member) {
      return JsonSetter.Value.construct(
          isRequired(member) ? Nulls.FAIL : Nulls.DEFAULT, Nulls.FAIL);
    }

    @Override
    public @Nullable Object findDeserializationContentConverter(AnnotatedMember member) {
      return member.getDeclaringClass() == AclEntry.class ? new Capitals() : null;
    }

    private static boolean isRequired(Annotated annotated) {
      if (!(annotated instanceof AnnotatedMember member)
          || !member.getDeclaringClass().isRecord()) {
        return false;
      }
      var components = member.getDeclaringClass().getRecordComponents();
      for (int i = 0; i < components.length; i++) {
        if (member instanceof AnnotatedParameter parameter
            ? parameter.getIndex() == i
            : member.getName().equals(components[i].getName())) {
          return !components[i].getAnnotatedType().isAnnotationPresent(Nullable.class);
        }
      }
      return false;
    }
  }

  /** A privilege of a newer server goes by its letter, whose case matters. */
  private static final class Capitals extends StdConverter<String, String> {
    @Override
    public String convert(String privilege) {
      return (privilege.length() == 1 ? privilege : privilege.strip().toUpperCase(Locale.ROOT))
          .intern();
    }
  }

  private static final class InstantReader extends JsonDeserializer<Instant> {
    @Override
    public Instant deserialize(JsonParser json, DeserializationContext context) throws IOException {
      try {
        // Tools that load and save JSON may respell a time.
        return Instant.parse(
            json.getText().replace(' ', 'T').replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2"));
      } catch (DateTimeParseException e) {
        throw context.weirdStringException(json.getText(), Instant.class, "not a time");
      }
    }
  }

  /** Puts each role, object and finding on one line, so that line-based tools work on a report. */
  private static final class RecordPerLine extends MinimalPrettyPrinter {
    private static final long serialVersionUID = 1;

    @Override
    public void beforeObjectEntries(JsonGenerator json) throws IOException {
      newLine(json, 0);
    }

    @Override
    public void writeObjectEntrySeparator(JsonGenerator json) throws IOException {
      json.writeRaw(',');
      newLine(json, 0);
    }

    @Override
    public void writeEndObject(JsonGenerator json, int entries) throws IOException {
      newLine(json, 1);
      json.writeRaw('}');
    }

    @Override
    public void beforeArrayValues(JsonGenerator json) throws IOException {
      newLine(json, 0);
    }

    @Override
    public void writeArrayValueSeparator(JsonGenerator json) throws IOException {
      json.writeRaw(',');
      newLine(json, 0);
    }

    @Override
    public void writeEndArray(JsonGenerator json, int values) throws IOException {
      if (values > 0) {
        newLine(json, 1);
      }
      json.writeRaw(']');
    }

    private static void newLine(JsonGenerator json, int outdent) throws IOException {
      int depth = json.getOutputContext().getNestingDepth();
      if (depth <= (json.getOutputContext().inArray() ? 3 : 2)) {
        json.writeRaw("\n" + "  ".repeat(depth - outdent));
      }
    }
  }
}
