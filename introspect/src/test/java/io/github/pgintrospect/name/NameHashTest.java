package io.github.pgintrospect.name;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class NameHashTest {
  private static long distinctHashes(BiFunction<String, String, Object> naming) {
    return IntStream.range(0, 10_000)
        .map(i -> naming.apply("tenant_" + i / 100, "part_" + i % 100).hashCode())
        .distinct()
        .count();
  }

  @Test
  void numberedNamesInNumberedSchemasDoNotShareHashes() {
    assertThat(distinctHashes(QualifiedName::new)).isEqualTo(10_000);
    assertThat(distinctHashes((schema, name) -> ObjectId.of(ObjectKind.TABLE, schema, name)))
        .isEqualTo(10_000);
    assertThat(
            distinctHashes(
                (table, column) -> ObjectId.of(ObjectKind.TABLE, "s", table).withColumn(column)))
        .isEqualTo(10_000);
  }
}
