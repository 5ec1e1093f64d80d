package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.internal.file.WholeFile;
import io.github.pgintrospect.audit.internal.text.MarkdownPage;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.ReportFormat;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where the answer goes. */
final class Output {
  /** Lays an answer out. */
  interface PageContent {
    void writeTo(Page page) throws IOException;
  }

  private final Console console;
  private @Nullable Path file;

  Output(Console console) {
    this.console = console;
  }

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      order = 2,
      description = "Write to this file. It is replaced only once the output is complete.")
  void setFile(Path target) {
    file = target.toString().equals("-") ? null : target;
  }

  /** Fails before any long work. */
  void requireWritable() throws IOException {
    if (file != null) {
      WholeFile.requireWritable(file);
    }
  }

  /** Keeps an answer from replacing the file that it was worked out from. */
  void requireApartFrom(@Nullable Path input) throws IOException {
    if (file != null
        && input != null
        && Files.isRegularFile(file)
        && Files.exists(input)
        && Files.isSameFile(file, input)) {
      throw new IOException("cannot write " + file + ": it is also an input");
    }
  }

  /** Returns the target if it is a directory, or is new and has no extension. */
  Optional<Path> folder() {
    return Optional.ofNullable(file)
        .filter(
            path ->
                Files.isDirectory(path)
                    || (!Files.exists(path) && !String.valueOf(path.getFileName()).contains(".")));
  }

  /** Sends what follows to standard output. */
  void release() {
    file = null;
  }

  boolean holdsText() throws IOException {
    return file != null && Files.isRegularFile(file) && Files.size(file) > 0;
  }

  /** That of the file, or the empty string. */
  String extension() {
    return file == null ? "" : file.toString().replaceFirst("(?s)^.*\\.|^.*", "");
  }

  /** Returns the format that was named, else that of the file's extension, else text. */
  ReportFormat format(@Nullable String named, ReportFormat... offered) {
    String name =
        (named == null ? extension() : named)
            .replaceFirst("(?i)^md$", "markdown")
            .replaceFirst("(?i)^htm$", "html");
    for (ReportFormat format : offered) {
      if (format.name().equalsIgnoreCase(name)) {
        return format;
      }
    }
    if (named == null
        && Stream.of(ReportFormat.values())
            .noneMatch(format -> format.name().equalsIgnoreCase(name))) {
      return ReportFormat.TEXT;
    }
    throw new IllegalArgumentException(
        "this command has no format "
            + name
            + "; --format takes "
            + Stream.of(offered).map(Words::of).collect(Collectors.joining(", ")));
  }

  /** Writes text, Markdown or JSON. */
  void answer(ReportFormat format, PageContent page, WholeFile.Content json) throws IOException {
    if (format == ReportFormat.JSON) {
      data(json);
    } else {
      page(format, page);
    }
  }

  /** Writes text or Markdown. */
  void page(ReportFormat format, PageContent content) throws IOException {
    send(
        out ->
            content.writeTo(
                format == ReportFormat.MARKDOWN
                    ? new MarkdownPage(out)
                    : file == null
                        ? new TerminalPage(out, console.width(), console.color())
                        : TerminalPage.plain(out)));
  }

  /** Writes a format that keeps names raw, except on a terminal, which would obey them. */
  void data(WholeFile.Content content) throws IOException {
    send(
        file == null && console.outIsTerminal()
            ? out -> content.writeTo(new Defused(out))
            : content);
  }

  private void send(WholeFile.Content content) throws IOException {
    if (file != null) {
      console.progress("Writing " + file);
      WholeFile.write(file, content);
      console.progress("");
      return;
    }
    console.progress("");
    try {
      WholeFile.write(console.out(), content);
    } catch (IOException e) {
      // A reader such as head has seen enough.
      if (!String.valueOf(e.getMessage()).matches("(?i).*(broken pipe|pipe is being closed).*")) {
        throw new IOException("cannot write to standard output: " + e.getMessage(), e);
      }
    }
  }

  private static final class Defused extends Writer {
    private final Writer out;

    Defused(Writer out) {
      this.out = out;
    }

    @Override
    public void write(char[] text, int offset, int length) throws IOException {
      for (int i = offset; i < offset + length; i++) {
        char c = text[i];
        if (c == '\n' || Character.isSurrogate(c) || !Printable.isInvisible(c)) {
          out.write(c);
        } else {
          out.write(Printable.text(String.valueOf(c)));
        }
      }
    }

    @Override
    public void flush() throws IOException {
      out.flush();
    }

    @Override
    public void close() throws IOException {
      flush();
    }
  }
}
