package io.github.pgintrospect.audit.internal.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SavedTextTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyUnicodeEncodingGivesTheSameText(String encoding) throws IOException {
    String text = "rôle: 表😀\n".repeat(20_000);
    for (String mark : new String[] {"", "\uFEFF", "\uFEFF\uFEFF"}) {
      Path file = Files.writeString(folder.resolve("f"), mark + text, Charset.forName(encoding));
      assertThat(SavedText.readAll(file, 1)).isEqualTo(text);
    }
  }

  @Test
  void codePageIsRefusedWithItsLine() throws IOException {
    Path file = Files.writeString(folder.resolve("f"), "a\nb\nrôle\n", ISO_8859_1);
    assertThatIOException()
        .isThrownBy(() -> SavedText.readAll(file, 1))
        .withMessage(file + ":3: not valid UTF-8 text; save the file as UTF-8");
  }

  @Test
  void fileOverTheLimitIsRefused() throws IOException {
    Path file = Files.writeString(folder.resolve("f"), "x".repeat((1 << 20) + 1));
    assertThatIOException()
        .isThrownBy(() -> SavedText.open(file, 1))
        .withMessageEndingWith("larger than the limit of 1 MB");
  }
}
